import { paragraphStyles, settingOf } from './docx-styles.ts';
import { type Content, rowOf, tableOf } from './markup.ts';
import type { Package } from './open-package.ts';
import { packagePropertiesOf, type Relationships, relationshipsOf } from './relationships.ts';
import { type ParagraphStyle, Story } from './story.ts';
import { childOf, elementsOf, findAll, isTrue, textOf, type XmlElement, type XmlNode } from './xml.ts';

/** Settings, text that a tracked change removes, and the reading of Japanese text. */
const UNSEEN = new Set(['pPr', 'rPr', 'sdtPr', 'del', 'moveFrom', 'rt']);
const CHARACTERS = new Map([
  ['tab', ' '],
  ['ptab', ' '],
  ['sym', ' '],
  ['noBreakHyphen', '-'],
]);

interface Context {
  styleOf(paragraph: XmlElement): ParagraphStyle;
  targetOf: Relationships['targetOf'];
  /** By the name of the element that refers to one, and its id. */
  notes: Map<string, string>;
}

function isHidden(run: XmlElement): boolean {
  const setting = childOf(run, 'rPr', 'vanish');
  return setting !== undefined && isTrue(setting.attributes.val ?? 'true');
}

function write(node: XmlNode, story: Story, context: Context): void {
  if (typeof node === 'string' || UNSEEN.has(node.name) || isHidden(node)) return;
  const { name, attributes } = node;
  const writeChildren = (to = story, of = node): void => {
    for (const child of of.children) write(child, to, context);
  };
  switch (name) {
    case 'p':
      writeChildren();
      story.endParagraph(context.styleOf(node));
      break;
    case 't':
    case 'instrText':
      story.text(textOf(node));
      break;
    case 'br':
    case 'cr':
      story.lineBreak();
      break;
    case 'hyperlink':
      story.link(context.targetOf(attributes.id), writeChildren);
      break;
    case 'fldSimple':
      story.beginField(attributes.instr);
      story.beginFieldResult();
      writeChildren();
      story.endField();
      break;
    case 'fldChar':
      if (attributes.fldCharType === 'begin') story.beginField();
      else if (attributes.fldCharType === 'separate') story.beginFieldResult();
      else story.endField();
      break;
    case 'footnoteReference':
    case 'endnoteReference':
    case 'commentReference':
      story.note(context.notes.get(name + attributes.id) ?? '');
      context.notes.delete(name + attributes.id);
      break;
    case 'txbxContent':
      story.note(Story.htmlOf(writeChildren));
      break;
    case 'tbl': {
      const cellOf = (cell: XmlElement) => Story.htmlOf((inner) => writeChildren(inner, cell));
      story.add(tableOf(findAll(node, 'tr').map((row) => rowOf(findAll(row, 'tc').map(cellOf)))));
      break;
    }
    default:
      story.text(CHARACTERS.get(name) ?? '');
      writeChildren();
  }
}

export async function readDocx({ archive, mainPath }: Package): Promise<Content> {
  const { targetOf, ofType } = await relationshipsOf(archive, mainPath);
  const styles = await archive.read(ofType('styles')[0]);
  const styleOf = paragraphStyles(styles, await archive.read(ofType('numbering')[0]));
  const notes = new Map<string, string>();

  /** The HTML of each element of a name in the parts of a type, with its id. */
  async function storiesOf(type: string, name: string): Promise<[id: string | undefined, html: string][]> {
    const stories: [string | undefined, string][] = [];
    for (const path of ofType(type)) {
      const context = { styleOf, notes, targetOf: (await relationshipsOf(archive, path)).targetOf };
      for (const element of elementsOf(await archive.read(path), name)) {
        stories.push([element.attributes.id, Story.htmlOf((story) => write(element, story, context))]);
      }
    }
    return stories;
  }

  for (const kind of ['comment', 'footnote', 'endnote']) {
    for (const [id, html] of await storiesOf(`${kind}s`, kind)) notes.set(`${kind}Reference${id}`, html);
  }
  const margins = [...(await storiesOf('header', 'hdr')), ...(await storiesOf('footer', 'ftr'))];
  const story = new Story();
  for (const block of elementsOf(await archive.readRequired(mainPath), 'p', 'tbl')) {
    write(block, story, { styleOf, notes, targetOf });
  }
  const properties = await packagePropertiesOf(archive);
  const [defaults] = elementsOf(styles, 'rPrDefault');
  properties.lang ??= settingOf(defaults, 'rPr', 'lang');
  const aside = [...new Set(margins.map(([, html]) => html))].join('');
  return { properties, body: story.finish(), shownTitle: story.title, aside };
}
