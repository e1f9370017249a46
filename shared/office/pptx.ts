import type { Archive } from './archive.ts';
import { type Content, noteOf, rowOf, slideOf, tableOf } from './markup.ts';
import type { Package } from './open-package.ts';
import { packagePropertiesOf, type Relationships, relationshipsOf } from './relationships.ts';
import { Story } from './story.ts';
import { childOf, elementsOf, findAll, isTrue, textOf, type XmlElement } from './xml.ts';

const TITLES = new Set(['title', 'ctrTitle']);
/** Placeholders that every slide repeats. */
const MARGINS = new Set(['sldNum', 'dt', 'ftr', 'hdr', 'sldImg']);

/** Empty for a shape that is no placeholder. */
function placeholderOf(shape: XmlElement): string {
  const placeholder = childOf(shape, 'nvSpPr', 'nvPr', 'ph');
  return placeholder ? (placeholder.attributes.type ?? 'body') : '';
}

function lineOf(shape: XmlElement | undefined): string {
  const runsOf = (paragraph: XmlElement) =>
    findAll(paragraph, 't', 'br').map((run) => (run.name === 't' ? textOf(run) : ' '));
  return findAll(shape, 'p')
    .map((paragraph) => runsOf(paragraph).join(''))
    .join(' ');
}

function paragraphsOf(element: XmlElement, { targetOf }: Relationships, hasBullets = false): string {
  return Story.htmlOf((story) => {
    for (const paragraph of findAll(element, 'p')) {
      for (const run of findAll(paragraph, 'r', 'fld', 'br')) {
        // A link with an action leads to another slide.
        const { id, action } = childOf(run, 'rPr', 'hlinkClick')?.attributes ?? {};
        if (run.name === 'br') story.lineBreak();
        else story.link(action ? undefined : targetOf(id), () => story.text(textOf(childOf(run, 't'))));
      }
      const settings = childOf(paragraph, 'pPr');
      const bullet = findAll(settings, 'buNone', 'buChar', 'buAutoNum').at(0)?.name;
      const isItem = bullet ? bullet !== 'buNone' : hasBullets;
      const listLevel = isItem ? Math.max(0, Number(settings?.attributes.lvl) || 0) : undefined;
      story.endParagraph({ listLevel, isNumbered: bullet === 'buAutoNum' });
    }
  });
}

function shapesOf(shapes: XmlElement[], links: Relationships, isSlide: boolean): string {
  return shapes
    .filter((shape) => !MARGINS.has(placeholderOf(shape)))
    .map((shape) =>
      shape.name === 'tbl'
        ? tableOf(findAll(shape, 'tr').map((row) => rowOf(findAll(row, 'tc').map((cell) => paragraphsOf(cell, links)))))
        : paragraphsOf(shape, links, isSlide && placeholderOf(shape) === 'body'),
    )
    .join('');
}

/** The text that a slide keeps in other parts: its SmartArt, its speaker's notes and its comments. */
async function attachmentsOf(archive: Archive, { ofType }: Relationships): Promise<string> {
  const read = async (type: string, ...names: string[]): Promise<string> => {
    let html = '';
    for (const path of ofType(type)) {
      const elements = [...elementsOf(await archive.read(path), ...names)];
      html += shapesOf(elements, await relationshipsOf(archive, path), false);
      // Older comments are plain text.
      for (const text of elements.filter(({ name }) => name === 'text')) {
        html += Story.htmlOf((story) => story.text(textOf(text)));
      }
    }
    return html;
  };
  const notes = (await read('notesSlide', 'sp')) + (await read('comments', 'text', 'txBody'));
  return (await read('diagramData', 't')) + noteOf(notes);
}

export async function readPptx({ archive, mainPath }: Package): Promise<Content> {
  const content: Content = { properties: await packagePropertiesOf(archive), body: '', aside: '' };
  const { targetOf } = await relationshipsOf(archive, mainPath);
  const [list] = elementsOf(await archive.readRequired(mainPath), 'sldIdLst');
  for (const [index, { attributes }] of findAll(list, 'sldId').entries()) {
    const path = targetOf(attributes.id);
    if (!path) continue;
    const [slide] = elementsOf(await archive.readRequired(path), 'sld');
    const links = await relationshipsOf(archive, path);
    const shapes = findAll(slide, 'sp', 'tbl');
    const title = shapes.find((shape) => TITLES.has(placeholderOf(shape)));
    const others = shapes.filter((shape) => shape !== title);
    const body = shapesOf(others, links, true) + (await attachmentsOf(archive, links));
    content[isTrue(slide.attributes.show ?? 'true') ? 'body' : 'aside'] += slideOf(index + 1, lineOf(title), body);
  }
  return content;
}
