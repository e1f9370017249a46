// The dialog's elements. None is made from markup, so crawled text stays text, and Trusted Types have nothing to refuse.
const ICONS = {
  search: 'M15 9A6 6 0 1 1 3 9a6 6 0 0 1 12 0m-1.7 4.3L18 18',
  page: 'M11.5 2H5.5A1.5 1.5 0 0 0 4 3.5v13A1.5 1.5 0 0 0 5.5 18h9a1.5 1.5 0 0 0 1.5-1.5V6.5L11.5 2v4.5H16M7.5 11h5m-5 3h5',
  section: 'M8.5 3.5l-2 13m7-13-2 13M4.5 7.5h12m-13 5h12',
  recent: 'M17.5 10a7.5 7.5 0 1 1-15 0 7.5 7.5 0 0 1 15 0M10 6v4l2.5 2',
  enter: 'M16 4v5a3 3 0 0 1-3 3H4m4-4-4 4 4 4',
};

function element(name, attributes, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) if (value !== undefined) made.setAttribute(key, value);
  made.append(...children.filter(Boolean));
  return made;
}

function icon(name) {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag));
  svg.setAttribute('viewBox', '0 0 20 20');
  svg.setAttribute('aria-hidden', 'true');
  path.setAttribute('d', ICONS[name]);
  svg.append(path);
  return svg;
}

function marked(text, highlights = []) {
  const parts = highlights.flatMap(([start, end], at) => [
    text.slice(highlights[at - 1]?.[1] ?? 0, start),
    element('mark', {}, text.slice(start, end)),
  ]);
  return [...parts, text.slice(highlights.at(-1)?.[1] ?? 0)];
}

/** `kind` names its icon. */
export function option(kind, { href, title, titleHighlights, snippet, highlights, badge }) {
  const text = element(
    'span',
    { class: 'text', dir: 'auto' },
    element('span', { class: 'title' }, ...marked(title, titleHighlights)),
    snippet && element('span', { class: 'snippet' }, ...marked(snippet, highlights)),
  );
  const label = badge && element('span', { class: 'badge' }, badge);
  return element('a', { role: 'option', class: kind, href, tabindex: -1 }, icon(kind), text, label, icon('enter'));
}

export function group(label, lang, options) {
  return element('div', { role: 'group', 'aria-label': label, lang }, ...options);
}

/** The parts of an empty dialog, in a shadow tree that the page's styles do not reach. */
export function frame({ words, placeholder = words.search, lang, css, accent }) {
  const box = element('input', {
    role: 'combobox',
    'aria-label': words.search,
    'aria-controls': 'list',
    'aria-autocomplete': 'list',
    placeholder,
    dir: 'auto',
    maxlength: 2000,
    inputmode: 'search',
    enterkeyhint: 'go',
    autocomplete: 'off',
    autocorrect: 'off',
    autocapitalize: 'off',
    spellcheck: false,
  });
  const close = element('button', { type: 'button' }, words.close);
  const clear = element('button', { type: 'button' }, words.clear);
  const recent = element('div', { class: 'heading' }, words.recent, clear);
  const note = element('p', { class: 'note' });
  const list = element('div', { id: 'list', role: 'listbox', 'aria-label': words.search });
  const status = element('p', { role: 'status' });
  const all = element('a', { class: 'all' });
  const hint = (text, ...keys) => element('span', {}, ...keys.map((key) => element('kbd', {}, key)), text);
  const hints = [hint(words.toOpen, icon('enter')), hint(words.toMove, '↓', '↑'), hint(words.toClose, 'esc')];
  const panel = element(
    'div',
    { class: 'panel', part: 'panel' },
    element('div', { class: 'bar' }, icon('search'), box, close),
    recent,
    note,
    list,
    element('div', { class: 'foot' }, element('div', { class: 'hints', 'aria-hidden': true }, ...hints), all),
    status,
  );
  const dialog = element('dialog', { 'aria-label': words.search, lang }, panel);
  for (const [mode, color] of Object.entries(accent ?? {})) dialog.style.setProperty(`--accent-${mode}`, color);
  const host = element('div', { class: 'crawldex-dialog' });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  host.attachShadow({ mode: 'open' }).adoptedStyleSheets = [sheet];
  host.shadowRoot.append(dialog);
  return { host, dialog, box, close, clear, recent, note, list, status, all };
}

/** Sites switch to dark mode in many ways, and all of them end in light text. `probe` turns any colour into sRGB. */
export function isPageDark(probe) {
  const { color } = getComputedStyle(document.querySelector('main, [role=main]') ?? document.body);
  probe.style.color = `color-mix(in srgb, ${color}, ${color})`;
  const [red, green, blue] = getComputedStyle(probe).color.match(/[\d.]+(?:e-\d+)?/g);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 0.55;
}
