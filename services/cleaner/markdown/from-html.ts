import { load } from 'cheerio/slim';
import { codeBlock, codeSpan, heading, paragraphLine, withoutControls } from '../../../shared/markdown/syntax.ts';
import { languageOf } from './code-language.ts';
import { type InlineContext, inlineOf } from './inline.ts';
import { type Element, partsOf, textOf } from './nodes.ts';
import { sectionMark } from './section-marks.ts';
import { dataRowsOf, tableOf } from './tables.ts';

/** The cell beside a block of code in which Pygments, Rouge and Hexo number its lines. */
const LINE_NUMBERS = 'td.linenos, td.rouge-gutter, td.gutter';

interface Context extends InlineContext {
  /** A cell is one line, and so can hold no fence. */
  isInCell?: boolean;
}

/** Converts what `mainHtmlOf` gives. The Markdown has section marks. */
export function markdownOfHtml(html: string, resolve: InlineContext['resolve']): string {
  const $ = load(html);
  $(LINE_NUMBERS).remove();
  return blocksOf(partsOf($.root()[0]), { resolve }).join('\n\n');
}

function blocksOf(elements: Element[], context: Context): string[] {
  return elements.flatMap((element) => blockOf(element, context)).filter(Boolean);
}

function blockOf(element: Element, context: Context): string | string[] {
  const { name } = element;
  if (name === 'p') return paragraphOf(element, context);
  if (name === 'pre') return codeOf(element, context);
  const parts = partsOf(element);
  if (/^h\d$/.test(name)) return titleOf(parts, context, (title) => heading(Number(name[1]), title));
  if (name === 'dt') return titleOf(parts, context, (title) => `**${title}**`);
  if (name === 'ul' || name === 'ol' || name === 'dl') return listOf(element, parts, context);
  if (name === 'blockquote' && !context.isInCell) return quote(blocksOf(parts, context).join('\n\n'));
  const rows = name === 'table' && dataRowsOf(element);
  if (!rows) return blocksOf(parts, context);
  const cellOf = (cell: Element) => blocksOf([cell], { ...context, isInCell: true }).join('\n');
  const captions = parts.filter((part) => part.name !== 'tr');
  return [...blocksOf(captions, context), tableOf(rows, (cell) => cellOf(cell).replace(/ {0,2}\n+/g, '<br>'))];
}

function paragraphOf(paragraph: Element, context: Context): string {
  const lines = inlineOf(paragraph, context).split('\n');
  const text = lines
    .map((line) => (context.isInCell ? line.trim() : paragraphLine(line)))
    .filter(Boolean)
    .join('  \n');
  return text && sectionMark(paragraph.attribs['data-offset']) + text;
}

function codeOf(pre: Element, { isInCell }: Context): string {
  const code = withoutControls(textOf(pre)).replaceAll('\xa0', ' ');
  if (!isInCell) return codeBlock(code, languageOf(pre));
  return code
    .split('\n')
    .flatMap((line) => (line.trim() ? codeSpan(line.trim()) : []))
    .join('\n');
}

/** A heading that has lost its end tag holds what follows it, so only its first paragraph is the title. */
function titleOf(parts: Element[], context: Context, write: (title: string) => string): string[] {
  const [first, ...rest] = parts;
  if (first?.name !== 'p') return blocksOf(parts, context);
  const title = inlineOf(first, { ...context, isTitle: true })
    .replaceAll('\n', ' ')
    .trim();
  return [title && write(title) + sectionMark(first.attribs['data-offset']), ...blocksOf(rest, context)];
}

/** CommonMark has no definition lists, so each term is an item, with its definition inside. */
function listOf({ name, attribs }: Element, parts: Element[], context: Context): string {
  const items: Element[][] = [];
  for (const part of parts) {
    if (part.name === 'li' || part.name === 'dt' || !items.length) items.push([]);
    items[items.length - 1].push(part);
  }
  const start = /^\d{1,8}$/.test(attribs.start ?? '') ? Number(attribs.start) : 1;
  const written = items
    .map((item) => blocksOf(item, context))
    .filter((blocks) => blocks.length)
    .map((blocks, at) => itemOf(name === 'ol' ? `${start + at}. ` : '- ', blocks));
  return written.join(written.some((item) => item.includes('\n\n')) ? '\n\n' : '\n');
}

function itemOf(marker: string, blocks: string[]): string {
  const isTight = blocks.length === 2 && /^(?:-|1\.) /.test(blocks[1]);
  const text = blocks.join(isTight ? '\n' : '\n\n');
  return marker + text.replace(/\n(?=[^\n])/g, `\n${' '.repeat(marker.length)}`);
}

function quote(text: string): string {
  return text ? text.replace(/^(?=.)/gm, '> ').replace(/^$/gm, '>') : '';
}
