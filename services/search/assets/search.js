// Adds hits as you type, keys and reports for the search log to a page that works without them.
import { Reporter } from './reporter.js';
import { isComposing, onTyping } from './typing.js';

const box = document.querySelector('input[name=q]');
const announcer = document.getElementById('announcer');
const name = document.querySelector('.brand').textContent;
const reporter = new Reporter();
const cancelTyping = onTyping(box, preview);
let pending;
let hasOwnHistoryEntry = false;
let shownQuery = location.search;

async function preview() {
  pending?.abort();
  pending = new AbortController();
  const { signal } = pending;
  const text = box.value;
  const fields = [...new FormData(box.form)].filter(([, value]) => value);
  const query = fields.length > 0 ? `?${new URLSearchParams(fields)}` : '';
  try {
    const response = await fetch(`/preview${query}`, { signal });
    const fresh = new DOMParser().parseFromString(await response.text(), 'text/html');
    for (const part of ['main', '#completions']) document.querySelector(part).replaceWith(fresh.querySelector(part));
  } catch {
    if (!signal.aborted) showTrouble();
    return;
  }
  // All the keystrokes of one query are one step back.
  history[hasOwnHistoryEntry ? 'replaceState' : 'pushState'](null, '', `/${query}`);
  hasOwnHistoryEntry = true;
  shownQuery = location.search;
  const { total, report } = document.querySelector('main .column').dataset;
  reporter.shown(text, Number(total), report);
  document.title = `${text.trim() || box.getAttribute('aria-label')} · ${name}`;
  announcer.textContent = document.querySelector('main h1').textContent;
}

function showTrouble() {
  const notice = Object.assign(document.createElement('p'), { className: 'column notice bad', role: 'alert' });
  notice.textContent = box.form.dataset.trouble;
  document.querySelector('main').replaceChildren(notice);
}

function moveFocus(step) {
  const stops = [box, ...document.querySelectorAll('.hits h2 a')];
  const at = stops.indexOf(document.activeElement);
  const next = at >= 0 && stops[at + step];
  if (next) next.focus();
  return Boolean(next);
}

function complete() {
  const first = document.querySelector('#completions a');
  if (!first || document.activeElement !== box || box.selectionStart < box.value.length) return false;
  box.value = first.textContent;
  reporter.forget();
  preview();
  return true;
}

function focusBox() {
  if (document.activeElement === box) return false;
  box.focus();
  box.select();
  return true;
}

/** Each tells whether it did something. */
const KEYS = new Map([
  ['ArrowDown', () => moveFocus(1)],
  ['ArrowUp', () => moveFocus(-1)],
  ['ArrowRight', complete],
  ['/', focusBox],
  ['Escape', focusBox],
]);

/** Not all browsers follow a link's `ping`, so where scripts run, a beacon takes its place. */
function reportClick(event) {
  if (event.target.closest('#completions a')) reporter.forget();
  const link = event.target.closest('a[ping], a[data-ping]');
  if (!link || event.button > 1) return;
  link.dataset.ping ??= link.getAttribute('ping');
  link.removeAttribute('ping');
  reporter.clicked(link.dataset.ping);
}

box.form.addEventListener('submit', (event) => {
  // Its answer is on screen, and asking for it again would count it twice.
  if (reporter.hasCounted(box.value)) return event.preventDefault();
  cancelTyping();
  pending?.abort();
  reporter.forget();
});
document.addEventListener('keydown', (event) => {
  if (isComposing(event) || event.ctrlKey || event.metaKey || event.altKey) return;
  if (KEYS.get(event.key)?.()) event.preventDefault();
});
document.addEventListener('click', reportClick);
document.addEventListener('auxclick', reportClick);
// A link to a place in the page, such as the first match, is a step in the history too.
window.addEventListener('popstate', () => location.search !== shownQuery && location.reload());
