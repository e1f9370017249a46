// Runs in each rendered page before the page's own scripts, and gives the fetcher the functions in `__crawldex`.
(() => {
  const EMPTY_LENGTH = 40;
  /** Timers that are due within this time are run at once when nothing else happens. */
  const TIMER_HORIZON_MS = 5000;
  /** A timer that keeps setting itself is followed only so far. */
  const MAX_TIMER_ROUNDS = 6;
  const MAX_TIMERS = 100_000;
  const LOADING = /^\s*(?:loading|please wait|загрузка|chargement|wird geladen|lädt|cargando|正在加载|加载中)[\s.…]*$/i;
  const UNSEEN = /^(?:script|style|noscript|template|link)$/;
  const AROUND_CONTENT = /^(?:nav|header|footer|aside)$/;

  const { setTimeout: realSetTimeout, clearTimeout: realClearTimeout } = window;
  const moveTo = history.replaceState.bind(history, null, '');
  const timers = new Map();
  let [skippedMs, rounds] = [0, 0];

  window.setTimeout = (callback, ms, ...values) => {
    if (typeof callback !== 'function') return realSetTimeout(callback, ms);
    const run = () => {
      window.clearTimeout(id);
      callback.apply(window, values);
    };
    const id = realSetTimeout(run, ms);
    const dueMs = skippedMs + (Number(ms) || 0);
    if (dueMs <= TIMER_HORIZON_MS) timers.set(id, { dueMs, run });
    return id;
  };
  window.clearTimeout = window.clearInterval = (id) => {
    timers.delete(id);
    realClearTimeout(id);
  };

  /** Tells whether there were any. */
  function runTimers() {
    if (timers.size === 0 || ++rounds > MAX_TIMER_ROUNDS) return false;
    for (const [id, { dueMs, run }] of [...timers].sort(([, a], [, b]) => a.dueMs - b.dueMs)) {
      realSetTimeout(() => {
        if (!timers.has(id)) return;
        skippedMs = Math.max(skippedMs, dueMs);
        run();
      });
    }
    return true;
  }

  /** A node's children as a reader sees them: through open shadow roots and their slots. */
  function childrenOf(node) {
    const assigned = node.localName === 'slot' ? node.assignedNodes() : [];
    return assigned.length > 0 ? assigned : (node.shadowRoot ?? node).childNodes;
  }

  function poll(isIdle) {
    let [signature, length, hasContent, isLoading] = [0, 0, false, false];
    const visit = (node, isAround) => {
      if (node.nodeType === Node.TEXT_NODE) {
        // Without digits, so that a clock or a counter does not keep the page from settling.
        const text = node.data.replace(/[\s\d]+/g, '');
        length += text.length;
        hasContent ||= !isAround && text !== '';
        for (let at = 0; at < text.length; at++) signature = (Math.imul(signature, 31) + text.charCodeAt(at)) | 0;
        isLoading ||= LOADING.test(node.data) && node.parentElement?.checkVisibility();
      } else if (!UNSEEN.test(node.localName)) {
        if (node.localName === 'a') signature++;
        isLoading ||= node.ariaBusy === 'true';
        for (const child of childrenOf(node)) visit(child, isAround || AROUND_CONTENT.test(node.localName));
      }
    };
    if (document.body) visit(document.body, false);
    const isBusy = document.readyState === 'loading' || (isIdle && runTimers());
    return { signature, isEmpty: length <= EMPTY_LENGTH || !hasContent || Boolean(isLoading), isBusy };
  }

  /** For a route such as `#/guide?id=install`, whose one parameter names a heading of this page: the URL without it. */
  function withoutAnchor(href) {
    const [, plain, name] = /^([^#]*#[/!][^?]*)\?\w+=([^&]+)$/.exec(href) ?? [];
    const isAnchor = (heading) => heading.id === name || encodeURIComponent(heading.id) === name;
    return plain && [...document.querySelectorAll(':is(h1,h2,h3,h4,h5,h6)[id]')].some(isAnchor) ? plain : undefined;
  }

  /** The page as HTML that needs no script. */
  function read() {
    // Nothing in this document loads or runs.
    const inert = document.implementation.createHTMLDocument();
    const copyOf = (node) => {
      const copy = inert.importNode(node);
      if (node.localName === 'a' && withoutAnchor(node.href)) copy.setAttribute('href', '#');
      for (const child of childrenOf(node)) {
        const isData = child.type === 'application/ld+json' || /canonical|alternate|next|prev/.test(child.rel);
        if (child.nodeType !== Node.COMMENT_NODE && (isData || !UNSEEN.test(child.localName)))
          copy.append(copyOf(child));
      }
      return copy;
    };
    const root = copyOf(document.documentElement);
    // A script may have changed the address that links are relative to.
    const base = Object.assign(inert.createElement('base'), { href: document.baseURI.split('#')[0] });
    (root.querySelector('head') ?? root).prepend(base);
    return { html: `<!doctype html>${root.outerHTML}`, plainRoute: withoutAnchor(location.href) };
  }

  /** The page stays in its tab until the next one comes, and must do nothing more. */
  function stop() {
    const last = Math.min(
      realSetTimeout(() => {}),
      MAX_TIMERS,
    );
    for (let id = 0; id <= last; id++) realClearTimeout(id);
    window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 0;
    // This also removes every listener, so that none stores anything as the page is left.
    document.open();
    document.close();
  }

  // The tab is used again, and these two outlast a page.
  window.name = '';
  if (window === window.top && location.protocol !== 'about:') sessionStorage.clear();
  Object.defineProperty(window, '__crawldex', { value: Object.freeze({ poll, read, stop, moveTo }) });
})();
