import { escapeText } from 'entities/escape';
import type { Section } from '../../../shared/messages/document.ts';
import { markBoilerplate } from '../read/html/boilerplate.ts';
import type { Block, Container, Layout } from '../read/html/layout.ts';
import { markMainContent } from '../read/html/main-content.ts';
import { Tag } from '../read/html/names.ts';
import { isBoilerplate } from '../read/html/roles.ts';
import { sectionsOf } from '../read/html/sections.ts';
import { TagReader } from '../read/html/tag-reader.ts';
import { TextWriter } from '../read/html/text-writer.ts';
import { type Run, RunRecorder } from './run-recorder.ts';

/** Containers below this depth are left out, and their text is kept. */
const MAX_DEPTH = 100;
// biome-ignore format: a list of words
const KEPT_TAGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6', 'blockquote', 'ul', 'ol', 'li', 'dl', 'dt', 'dd', 'table', 'tr', 'th', 'td'] as const;
const NAMES = new Map<number, string>(KEPT_TAGS.map((name) => [Tag[name], name]));

/** What tells an element from its neighbours, its name, and its attributes as written. */
type Element = [identity: unknown, name: string, attributes?: string];

/** Writes each piece inside the elements that it is given, and opens and closes only those that differ from the last. */
class HtmlWriter {
  #html = '';
  #open: Element[] = [];

  write(elements: Element[], html: string): void {
    let shared = 0;
    while (shared < elements.length && elements[shared][0] === this.#open[shared]?.[0]) shared++;
    for (const [, name] of this.#open.slice(shared).reverse()) this.#html += `</${name}>`;
    for (const [, name, attributes = ''] of elements.slice(shared)) this.#html += `<${name}${attributes}>`;
    this.#html += html;
    this.#open = elements;
  }

  finish(): string {
    this.write([], '');
    return this.#html;
  }
}

/**
 * The blocks that the index takes as a page's main content, as well-formed HTML. All text is in a `pre` or a `p`, and
 * a `p` that starts a section has the section's offset in `data-offset`.
 */
export function mainHtmlOf(bytes: Buffer, isXml: boolean): { html: string; sections: Section[] } {
  const reader = new TagReader(bytes);
  reader.xml = isXml;
  const recorder = new RunRecorder(reader, new TextWriter(bytes.length >> 2));
  reader.read(recorder);
  const layout = recorder.finish();
  markBoilerplate(layout);
  markMainContent(layout);
  const { sections } = sectionsOf(layout);
  return { html: writeRuns(recorder, layout, offsetsOfSections(layout, sections)), sections };
}

function offsetsOfSections({ blocks }: Layout, sections: Section[]): Map<Block, number> {
  const starts = new Set(sections.map(({ offset }) => offset));
  const offsets = new Map<Block, number>();
  let offset = 0;
  for (const block of blocks.filter(isMain)) {
    if (starts.has(offset)) offsets.set(block, offset);
    offset += block.end - block.start;
  }
  return offsets;
}

function writeRuns({ runs, attributes, codeBlocks }: RunRecorder, layout: Layout, offsets: Map<Block, number>): string {
  const { containers, blocks, text } = layout;
  const paths: Element[][] = [];
  for (const container of containers) {
    const outer = container.parent ? paths[container.parent.index] : [];
    const name = codeBlocks.has(container) ? 'pre' : (NAMES.get(container.tag) ?? 'div');
    const isKept = outer.length < MAX_DEPTH || name === 'pre';
    paths.push(isKept ? [...outer, [container, name, attributes[container.index]]] : outer);
  }
  const mainBefore = [0];
  for (const [at, block] of blocks.entries()) mainBefore.push(mainBefore[at] + Number(isMain(block)));
  const holdsMain = ({ firstBlock, endBlock }: Container) => mainBefore[endBlock] > mainBefore[firstBlock];

  const writer = new HtmlWriter();
  let at = 0;
  for (const [index, run] of runs.entries()) {
    const { start, container, image } = run;
    while (at < blocks.length && blocks[at].end <= start) at++;
    const block = blocks[at]?.container === container ? blocks[at] : undefined;
    const [path, code] = [paths[container.index], codeBlocks.get(container)];
    if (code) {
      const html = escapeText(code.pieces.splice(0).join(''));
      if (html && holdsMain(container)) writer.write([...path, [code, 'code', code.attributes]], html);
      continue;
    }
    // An empty cell keeps the others in their columns.
    if (isCell(container) && container.parent && holdsMain(container.parent) && !holdsMain(container))
      writer.write(path, '');
    if (block ? !isMain(block) : !image || !isAmidMain(container, blocks, at)) continue;
    const words = block ? text.slice(start, Math.min(runs[index + 1]?.start ?? text.length, block.end - 1)) : '';
    const html = (image ? `<img${image}>` : '') + escapeText(words).replaceAll('\n', '<br>');
    const offset = block && offsets.get(block);
    const paragraph: Element = [block ?? run, 'p', offset === undefined ? '' : ` data-offset="${offset}"`];
    if (html) writer.write([...path, paragraph, ...inlineElementsOf(run)], html);
  }
  return writer.finish();
}

function inlineElementsOf({ link, style }: Run): Element[] {
  const elements: Element[] = link === undefined ? [] : [[link, 'a', link]];
  return style ? [...elements, [style, style]] : elements;
}

function isMain(block: Block | undefined): boolean {
  return block?.class === 'main';
}

function isCell({ tag }: Container): boolean {
  return tag === Tag.td || tag === Tag.th;
}

/** An image with no text beside it belongs to the main content if the text before and after it does. */
function isAmidMain(container: Container, blocks: Block[], next: number): boolean {
  let outer = container;
  for (; outer.parent && (outer.firstBlock === outer.endBlock || outer.tag === Tag.figure); outer = outer.parent)
    if (outer.hidden || outer.role === 'aside' || isBoilerplate(outer)) return false;
  const after = blocks[next]?.container.tag === Tag.figcaption ? next + 1 : next;
  const before = blocks[next - 1]?.container.tag === Tag.figcaption ? next - 2 : next - 1;
  const neighbours = [before, after].filter((at) => at >= outer.firstBlock && at < outer.endBlock);
  return neighbours.length > 0 && neighbours.every((at) => isMain(blocks[at]));
}
