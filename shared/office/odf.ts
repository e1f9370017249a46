import { type Content, noteOf, rowOf, slideOf, tableOf } from './markup.ts';
import { hrefOf, linesOf, spaceOf } from './odf-text.ts';
import type { Package } from './open-package.ts';
import { propertiesOf } from './properties.ts';
import { type ParagraphStyle, Story, styleOfName } from './story.ts';
import { childOf, elementsOf, findAll, type XmlElement, type XmlNode } from './xml.ts';

const STYLES = ['style', 'list-style'];
/** Tracked changes hold the text that was deleted. */
const BLOCKS = ['p', 'h', 'list', 'table', 'page', 'tracked-changes'];
/** Frames that every slide repeats. */
const MARGINS = new Set(['page-number', 'date-time', 'header', 'footer']);

/** By the name of their element and their own. */
type Styles = Map<string, XmlElement>;

interface List {
  level: number;
  style: XmlElement | undefined;
}

const styleOf = ({ attributes }: XmlElement, styles: Styles, kind = 'style') =>
  styles.get(`${kind} ${attributes['style-name']}`);

function isHidden(element: XmlElement, styles: Styles): boolean {
  const style = styleOf(element, styles);
  return (
    childOf(style, 'text-properties')?.attributes.display === 'none' ||
    childOf(style, 'drawing-page-properties')?.attributes.visibility === 'hidden'
  );
}

function paragraphStyleOf(paragraph: XmlElement, styles: Styles, list: List | undefined): ParagraphStyle {
  const { name, attributes } = paragraph;
  const marker = list && findAll(list.style, 'list-level-style-number', 'list-level-style-bullet')[list.level];
  // A paragraph with any formatting of its own has an automatic style, whose parent is the one that the author chose.
  const style = styleOf(paragraph, styles);
  const isAutomatic = style?.parent?.name === 'automatic-styles';
  return {
    listLevel: list?.level,
    isNumbered: Boolean(marker?.attributes['num-format']),
    ...styleOfName(isAutomatic ? style.attributes['parent-style-name'] : attributes['style-name']),
    ...(name === 'h' && { headingLevel: Math.max(1, Number(attributes['outline-level']) || 1) }),
  };
}

function writeInline(node: XmlNode, story: Story, styles: Styles): void {
  if (typeof node === 'string') return void story.text(node);
  const { name } = node;
  if (name === 'ruby-text' || isHidden(node, styles)) return;
  const writeChildren = (): void => {
    for (const child of node.children) writeInline(child, story, styles);
  };
  if (['note', 'annotation', 'frame'].includes(name) || node.attributes['anchor-type']) {
    story.note(blocksOf(node, styles));
  } else if (name === 'line-break') story.lineBreak();
  else if (spaceOf(node)) story.text(' ');
  else story.link(name === 'a' ? hrefOf(node) : undefined, writeChildren);
}

function writeBlock(block: XmlElement, story: Story, styles: Styles, list?: List): void {
  if (block.name === 'p' || block.name === 'h') {
    writeInline(block, story, styles);
    story.endParagraph(paragraphStyleOf(block, styles, list));
  } else if (block.name === 'list') {
    const inner = { level: (list?.level ?? -1) + 1, style: styleOf(block, styles, 'list-style') ?? list?.style };
    for (const child of findAll(block, ...BLOCKS)) writeBlock(child, story, styles, inner);
  } else if (block.name === 'table') {
    const cellsOf = (row: XmlElement) => findAll(row, 'table-cell', 'covered-table-cell');
    story.add(
      tableOf(findAll(block, 'table-row').map((row) => rowOf(cellsOf(row).map((cell) => blocksOf(cell, styles))))),
    );
  }
}

function blocksOf(element: XmlElement, styles: Styles): string {
  return Story.htmlOf((story) => {
    for (const block of findAll(element, ...BLOCKS)) writeBlock(block, story, styles);
  });
}

function slideOfPage(page: XmlElement, number: number, styles: Styles): string {
  const shapes = page.children.filter((node) => typeof node !== 'string');
  const title = shapes.find(({ attributes }) => attributes.class === 'title');
  const isNote = ({ name }: XmlElement) => name === 'notes' || name === 'annotation';
  const htmlOf = (some: XmlElement[]): string =>
    some
      .filter((shape) => shape !== title && !MARGINS.has(shape.attributes.class ?? ''))
      .map((shape) => (shape.name === 'notes' ? htmlOf(findAll(shape, 'frame')) : blocksOf(shape, styles)))
      .join('');
  const body = htmlOf(shapes.filter((shape) => !isNote(shape))) + noteOf(htmlOf(shapes.filter(isNote)));
  return slideOf(number, linesOf(title), body);
}

/** Text documents and presentations, whose text is written alike. */
export async function readOdf({ archive, mainPath, type }: Package): Promise<Content> {
  const styles: Styles = new Map();
  const keepStyle = (style: XmlElement) => styles.set(`${style.name} ${style.attributes.name}`, style);
  const aside = new Set<string>();
  for (const element of elementsOf(await archive.read('styles.xml'), ...STYLES, 'master-page')) {
    if (STYLES.includes(element.name)) keepStyle(element);
    // A presentation's master pages hold only prompts, such as "Click to edit".
    else if (type === 'odt') aside.add(blocksOf(element, styles));
  }
  const story = new Story();
  let slides = 0;
  for (const element of elementsOf(await archive.read(mainPath), ...STYLES, ...BLOCKS)) {
    if (STYLES.includes(element.name)) keepStyle(element);
    else if (element.name !== 'page') writeBlock(element, story, styles);
    else (isHidden(element, styles) ? aside : story).add(slideOfPage(element, ++slides, styles));
  }
  const properties = propertiesOf(await archive.read('meta.xml'));
  return { properties, body: story.finish(), shownTitle: story.title, aside: [...aside].join('') };
}
