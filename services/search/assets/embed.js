// Puts a search button on a page. The dialog that it opens loads when a visitor first reaches for it.
(() => {
  const LABELS = { en: 'Search', de: 'Suchen', es: 'Buscar', fr: 'Rechercher', ru: 'Поиск', zh: '搜索' };
  const STYLE = `
:host { display: block; max-width: 32rem; }
button { all: initial; box-sizing: border-box; display: flex; align-items: center; gap: .55em; width: 100%; height: 2.5em;
  padding: 0 .6em 0 .75em; border: 1px solid color-mix(in srgb, currentColor 25%, transparent);
  border-radius: var(--crawldex-radius, .6em); background: var(--crawldex-button-background, #8881);
  color: var(--crawldex-button-text, inherit); font: calc(var(--crawldex-font-size, 16px) * .9) / 1.4 sans-serif;
  font-family: var(--crawldex-font, inherit); cursor: pointer; }
button:hover { border-color: currentColor; }
button:focus-visible { outline: 2px solid; outline-offset: 1px; }
i { flex: none; box-sizing: border-box; width: .85em; height: .85em; margin: 0 .2em .2em 0; border: .12em solid; border-radius: 50%; rotate: 45deg; }
i::after { content: ''; display: block; width: .45em; margin: .25em .65em; border-top: .12em solid; }
span { flex: auto; min-width: 6em; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
kbd { padding: 0 .4em; border-radius: .35em; background: #8882; font: inherit; font-size: .8em; line-height: 1.7; white-space: nowrap; }
kbd::before { content: attr(data-keys); }
@media (hover: none) { kbd { display: none; } }
@media (max-width: 40rem) { .in-bar :is(span, kbd) { display: none; } button.in-bar { width: 2.5em; } }`;

  const script = document.currentScript;
  const server = new URL(script.src).origin;
  const { target, trigger, placeholder, site, keys } = script.dataset;
  const shortcuts = (keys ?? 'mod+k /').toLowerCase().split(/[\s,]+/);
  const isApple = /Mac|iP/.test(navigator.platform);
  const stopper = new AbortController();
  const { signal } = stopper;
  const make = (name, properties) => Object.assign(document.createElement(name), properties);
  let loaded;
  /** What is typed while the dialog loads. */
  let typed;

  /** Templates say `lang="en"` whoever reads them, so English leaves the choice to the browser. */
  function language() {
    const tags = [script.dataset.lang, document.documentElement.lang.replace(/^en\b.*/i, ''), ...navigator.languages];
    return tags.map((tag) => tag?.toLowerCase().split(/[-_]/)[0]).find((code) => Object.hasOwn(LABELS, code)) ?? 'en';
  }

  const urlOf = (path, q) => `${server}${path}?${new URLSearchParams({ q, ...(site && { site }), hl: language() })}`;

  async function get(url, form) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} gave status ${response.status}`);
    return response[form]();
  }

  function load() {
    const lang = language();
    if (loaded?.lang !== lang) {
      const dialog = Promise.all([
        import(`${server}/assets/dialog.js`),
        get(`${server}/assets/embed.css`, 'text'),
        get(`${server}/dialog/setup?hl=${lang}`, 'json'),
      ]).then(([{ createDialog }, css, setup]) =>
        createDialog({ ...setup, ...script.dataset, server, lang, css, urlOf }),
      );
      loaded = { lang, dialog };
      dialog.catch((error) => {
        console.warn('crawldex: the search dialog did not load.', error);
        loaded = undefined;
      });
    }
    return loaded.dialog;
  }

  async function open(text = '') {
    if (typed !== undefined) return;
    typed = text;
    const dialog = await load().catch(() => location.assign(urlOf('/', typed)));
    const query = typed;
    typed = undefined;
    dialog?.open(query);
  }

  function take(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  function isShortcut(event) {
    const [origin] = event.composedPath();
    const isInField = origin.isContentEditable || origin.matches?.('input, textarea, select');
    // On a layout with no Latin letters, a shortcut goes by the key's place.
    const key = /^[ -~]/.test(event.key) ? event.key.toLowerCase() : event.code?.slice(3).toLowerCase();
    if (event.isComposing || event.altKey) return false;
    if (!event.ctrlKey && !event.metaKey) return !isInField && shortcuts.includes(key) && key.length === 1;
    // Ctrl with a letter edits text on a Mac.
    return !event.shiftKey && !(isApple && isInField && event.ctrlKey) && shortcuts.includes(`mod+${key}`);
  }

  function onKey(event) {
    const isText = event.key?.length === 1 && !event.ctrlKey && !event.metaKey;
    if (typed !== undefined && isText) {
      take(event);
      typed += event.key;
    } else if (isShortcut(event)) {
      const focused = document.activeElement;
      const act = (seen) => {
        if (seen !== event || event.defaultPrevented || document.activeElement !== focused) return;
        take(event);
        open();
      };
      // Keys that the tag names are ours. Others wait until the page's own listeners have passed them over.
      if (keys) act(event);
      else window.addEventListener('keydown', act, { once: true });
    } else if (isText && /[\p{L}\d]/u.test(event.key) && !event.altKey && event.target === host) {
      take(event);
      open(event.key);
    }
  }

  function onClick(event) {
    if (!event.composedPath().some((one) => one === button || (trigger && one.matches?.(trigger)))) return;
    take(event);
    open();
  }

  const host = make('div', { className: 'crawldex-search' });
  const label = make('span', { part: 'label' });
  const button = make('button', { type: 'button', part: 'button', onpointerenter: load, onfocus: load });
  const hint = shortcuts
    .find((name) => name !== 'none')
    ?.toUpperCase()
    .replace('MOD+', isApple ? '⌘' : 'Ctrl ');
  button.setAttribute('aria-haspopup', 'dialog');
  button.append(make('i', { part: 'icon' }), label);
  if (hint) button.appendChild(make('kbd', { part: 'keys' })).dataset.keys = hint;
  // Unlike a style element, a constructed sheet needs nothing of the page's Content-Security-Policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  host.attachShadow({ mode: 'open' }).adoptedStyleSheets = [sheet];
  host.shadowRoot.append(button);

  /** Runs after each change to the page, since a page that navigates by script may redraw the button's place. */
  function mount() {
    const isFirst = !label.lang;
    const parent = target && document.querySelector(target);
    if (parent) {
      if (host.parentNode !== parent) parent.append(host);
    } else if (!host.isConnected && !trigger) {
      if (document.body.contains(script)) script.after(host);
      else if (script.isConnected || target || isFirst) document.body.prepend(host);
    }
    button.classList.toggle('in-bar', host.closest('header, nav') !== null);
    if (label.lang === language()) return;
    label.lang = language();
    button.ariaLabel = label.textContent = placeholder ?? LABELS[label.lang];
  }

  // Such a page may also run the tag again. The new run then takes the place of the old.
  const runs = Symbol.for(`crawldex ${server} ${JSON.stringify(script.dataset)}`);
  const observer = new MutationObserver(mount);
  window[runs]?.();
  window[runs] = () => {
    if (!target && !trigger && document.body?.contains(script)) return;
    stopper.abort();
    observer.disconnect();
    host.remove();
  };

  function start() {
    if (signal.aborted) return;
    mount();
    observer.observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ['lang'] });
  }

  window.addEventListener('keydown', onKey, { capture: true, signal });
  window.addEventListener('click', onClick, { capture: true, signal });
  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
  else start();
})();
