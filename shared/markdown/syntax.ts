// Writes the pieces of CommonMark. Only what a reader could take for markup is escaped, so `work_mem` and `a[0]` stay.

const INLINE_MARKUP =
  /\\(?=[!-/:-@[-`{-~]|\s*$)|`|(?<! )[*~]|[*~](?! )|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|<(?! )|&(?=#?\w+;)|(?<=\])\(/gu;
const BLOCK_MARKUP = /^(?=#{1,6}(?: |$)|>|[-+](?: |$)|[-=|:][-=|: ]*$|\[[ xX]\] |\[(?:\\.|[^\]\\]){0,999}(?:\]:|$))/;
const LIST_NUMBER = /^(\d{1,9})(?=[.)](?: |$))/;
const BALANCED_PARENTHESES = /^[^()]*(?:\([^()]*\)[^()]*)*$/;
/** All that a terminal would act on, but tabs and line feeds. */
const CONTROLS = /[^\P{Cc}\t\n]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function withoutControls(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(CONTROLS, '');
}

/** Text for the inside of a line. */
export function escapeText(text: string): string {
  return withoutControls(text).replace(/\s+/g, ' ').replace(INLINE_MARKUP, '\\$&');
}

/** Text for the inside of a link's brackets. */
export function escapeLabel(text: string): string {
  return escapeText(text).replace(/[[\]]/g, '\\$&');
}

/** Keeps a line of inline Markdown from starting a heading, a list or any other block. */
export function paragraphLine(line: string): string {
  return line.trim().replace(BLOCK_MARKUP, '\\').replace(LIST_NUMBER, '$1\\');
}

export function heading(level: number, inline: string): string {
  return `${'#'.repeat(level)} ${inline.trim().replace(/(?<=^| )#+$/, '\\$&')}`;
}

export function link(label: string, address: string): string {
  const unsafe = BALANCED_PARENTHESES.test(address) ? /[\0- <>\\`|]/g : /[\0- <>\\`|()]/g;
  const encode = (char: string) => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return `[${label}](${withoutControls(address).replace(unsafe, encode)})`;
}

export function codeSpan(text: string): string {
  const ticks = ticksAround(text, 1);
  return text.startsWith('`') || text.endsWith('`') ? `${ticks} ${text} ${ticks}` : ticks + text + ticks;
}

export function codeBlock(text: string, language = ''): string {
  const code = withoutControls(text);
  const fence = ticksAround(code, 3);
  const firstLine = code.lastIndexOf('\n', code.search(/\S/)) + 1;
  return `${fence}${language}\n${code.slice(firstLine).trimEnd()}\n${fence}`;
}

function ticksAround(code: string, least: number): string {
  return '`'.repeat((code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}
