import { type ParagraphStyle, styleOfName } from './story.ts';
import { childOf, elementsOf, findAll, type XmlElement } from './xml.ts';

/** The outline level of text that is no heading. */
const BODY_LEVEL = 9;
const MAX_BASE_STYLES = 20;

export const settingOf = (element: XmlElement | undefined, ...path: string[]): string | undefined =>
  childOf(element, ...path)?.attributes.val;

/** Makes the function that tells what a paragraph is, by its own settings and those of the styles that it is based on. */
export function paragraphStyles(
  stylesPart: Buffer | undefined,
  numberingPart: Buffer | undefined,
): (paragraph: XmlElement) => ParagraphStyle {
  const byId = (part: Buffer | undefined, name: string, id: string) =>
    new Map(Array.from(elementsOf(part, name), (element) => [element.attributes[id] ?? '', element]));
  const styles = byId(stylesPart, 'style', 'styleId');
  const lists = byId(numberingPart, 'num', 'numId');
  const definitions = byId(numberingPart, 'abstractNum', 'abstractNumId');

  function listStyleOf(listId: string | undefined, listLevel: number): ParagraphStyle {
    const list = lists.get(listId ?? '');
    if (!list) return {};
    const levels = findAll(definitions.get(settingOf(list, 'abstractNumId') ?? ''), 'lvl');
    return { listLevel, isNumbered: !['bullet', 'none'].includes(settingOf(levels[listLevel], 'numFmt') ?? 'none') };
  }

  return (paragraph) => {
    const chain = [paragraph];
    let style = styles.get(settingOf(paragraph, 'pPr', 'pStyle') ?? '');
    for (; style && chain.length < MAX_BASE_STYLES; style = styles.get(settingOf(style, 'basedOn') ?? '')) {
      chain.push(style);
    }
    const inherited = (...path: string[]) => chain.map((link) => settingOf(link, 'pPr', ...path)).find(Boolean);
    const outline = Number(inherited('outlineLvl'));
    return {
      ...listStyleOf(inherited('numPr', 'numId'), Math.max(0, Number(inherited('numPr', 'ilvl')) || 0)),
      ...styleOfName(settingOf(chain[1], 'name')),
      ...(outline >= 0 && { headingLevel: outline < BODY_LEVEL ? outline + 1 : undefined }),
    };
  };
}
