// The search dialog that embed.js opens: a box whose arrow keys move through a list of options.
import { recentSearches, visitorId } from './dialog-storage.js';
import { frame, group, isPageDark, option } from './dialog-view.js';
import { Reporter } from './reporter.js';
import { isComposing, onTyping } from './typing.js';

const TIMEOUT_MS = 12_000;

export function createDialog(settings) {
  const { server, words, urlOf, theme } = settings;
  const { host, dialog, box, list, all, ...parts } = frame(settings);
  const recent = recentSearches(settings);
  const reporter = new Reporter((path) => `${server}${path}&visitor=${visitorId()}`);
  const cancelTyping = onTyping(box, search);
  const isOpen = () => dialog.matches(':modal');
  const options = () => [...list.querySelectorAll('[role=option]')];
  const reports = new WeakMap();
  let selected;
  let shownQuery;
  let pending;
  let isComposingKey = false;

  function select(next) {
    selected?.setAttribute('aria-selected', false);
    selected = next;
    selected?.setAttribute('aria-selected', true);
    if (selected) box.setAttribute('aria-activedescendant', selected.id);
    else box.removeAttribute('aria-activedescendant');
  }

  function show(query, items, { note = '', tally = '', total, report, best } = {}) {
    shownQuery = query;
    list.replaceChildren(...items);
    list.hidden = items.length === 0;
    list.scrollTop = 0;
    box.setAttribute('aria-expanded', !list.hidden);
    // A screen reader speaks an option only if the id is new.
    for (const [at, one] of options().entries()) one.id = `option-${at}-${Date.now()}`;
    select(best ?? options()[0]);
    parts.recent.hidden = query.trim() !== '' || list.hidden;
    parts.note.textContent = note;
    parts.status.textContent = `${tally} ${note}`;
    all.hidden = !total;
    all.href = urlOf('/', query);
    all.textContent = `${words.allResults} (${total?.toLocaleString(settings.lang)})`;
    reporter.shown(query, total, report);
  }

  function showRecent(query) {
    const items = recent.list().map((title) => option('recent', { title }));
    show(query, items, { note: items.length > 0 ? '' : words.startTyping });
  }

  function showHits(query, { pages, ...answer }) {
    const groups = pages.map(({ rows, badge, lang, report }) => {
      const items = rows.map((row, at) =>
        option(at > 0 ? 'section' : 'page', { ...row, href: new URL(row.href, server), badge: at === 0 && badge }),
      );
      for (const item of items) reports.set(item, report);
      return group(rows[0].title, lang, items);
    });
    show(query, groups, { ...answer, best: groups[0]?.children[pages[0].best] });
  }

  async function search() {
    const query = box.value;
    cancelTyping();
    pending?.abort();
    if (!query.trim()) return showRecent(query);
    const request = new AbortController();
    pending = request;
    const timer = setTimeout(() => request.abort('The server is too slow'), TIMEOUT_MS);
    try {
      const answer = await (await fetch(urlOf('/dialog/hits', query), request)).json();
      if (answer.error) throw new Error(answer.error.message);
      showHits(query, answer);
    } catch (error) {
      if (error.name === 'AbortError') return;
      console.warn(`crawldex: no hits to show. Is ${location.origin} listed under server.cors?`, error);
      show(query, [option('search', { href: urlOf('/', query), title: words.searchFor.split('{query}').join(query) })]);
    } finally {
      clearTimeout(timer);
    }
  }

  /** A click on an option or on the link to all results. A link is then left to the browser, or to the page's router. */
  function choose(event) {
    const link = event.target.closest('a');
    if (!link || event.button > 1) return;
    if (!link.href) {
      box.value = link.textContent;
      box.focus();
      return search();
    }
    recent.add(shownQuery.trim());
    if (!reports.has(link)) reporter.forget();
    else if (reports.get(link)) reporter.clicked(reports.get(link));
    if (event.button === 1 || event.ctrlKey || event.metaKey || event.shiftKey) return;
    close();
    const asked = new CustomEvent('crawldex:navigate', { detail: { url: link.href }, cancelable: true });
    if (!document.dispatchEvent(asked)) event.preventDefault();
  }

  async function enter({ shiftKey, ctrlKey, metaKey }) {
    const query = box.value;
    if (query !== shownQuery) await search();
    if (query !== shownQuery || !isOpen()) return;
    const link = shiftKey && !all.hidden ? all : selected;
    link?.dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, ctrlKey, metaKey }));
  }

  /** The page's own listeners cannot see that the focus is in a field, so they get no keys while the dialog is open. */
  function onKey(event) {
    if (!isOpen()) return;
    event.stopImmediatePropagation();
    isComposingKey = event.type === 'keydown' && isComposing(event);
    if (event.type !== 'keydown' || isComposingKey) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      box.focus();
      select(options().at((options().indexOf(selected) + step) % options().length));
      selected?.scrollIntoView({ block: 'nearest' });
    } else if (event.key === 'Tab') {
      const stops = [box, parts.close, parts.clear, all].filter((one) => one.offsetParent);
      stops.at((stops.indexOf(host.shadowRoot.activeElement) + (event.shiftKey ? -1 : 1)) % stops.length).focus();
    } else if (event.key === 'Enter' && host.shadowRoot.activeElement === box) enter(event);
    else if (event.key === 'Escape' || (event.code === 'KeyK' && (event.ctrlKey || event.metaKey))) close();
    else return;
    event.preventDefault();
  }

  function followTheme() {
    dialog.classList.toggle('dark', theme === 'dark' || (theme !== 'light' && isPageDark(parts.status)));
  }

  function open(query) {
    if (isOpen()) return;
    // A page that navigates by script may have dropped the dialog, even while it was open.
    dialog.close();
    document.body.append(host);
    followTheme();
    dialog.showModal();
    box.value = query;
    box.focus();
    showRecent('');
    if (query) search();
  }

  function close() {
    cancelTyping();
    pending?.abort();
    reporter.leave();
    reporter.forget();
    dialog.close();
  }

  for (const type of ['keydown', 'keypress', 'keyup']) window.addEventListener(type, onKey, true);
  window.addEventListener('popstate', close);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => isOpen() && setTimeout(followTheme));
  dialog.addEventListener('cancel', (event) => (isComposingKey ? event.preventDefault() : close()));
  dialog.addEventListener('click', choose);
  dialog.addEventListener('auxclick', choose);
  dialog.addEventListener('mousedown', (event) => {
    // The focus stays in the box, or goes back to where it was.
    if (event.target !== box) event.preventDefault();
    if (event.target === dialog) close();
  });
  list.addEventListener('mousemove', (event) => select(event.target.closest('a') ?? selected));
  parts.close.addEventListener('click', close);
  parts.clear.addEventListener('click', () => {
    recent.clear();
    box.focus();
    showRecent('');
  });
  return { open };
}
