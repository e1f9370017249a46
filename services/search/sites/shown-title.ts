import type { Analyzer } from '../../../shared/analysis/types.ts';
import type { DocumentSummary } from '../../../shared/index-format/reader-types.ts';
import { DEFINITION_LEVEL } from '../../../shared/messages/sections.ts';
import type { Sites } from './sites.ts';
import { isInternalName } from './title-pattern.ts';

const OPENING_LINES = 8;

/** A page's title without its site's name. If that tells a visitor nothing, it is the page's main heading. */
export async function shownTitle(
  sites: Sites,
  doc: number,
  page: DocumentSummary,
  analyzer: Analyzer,
): Promise<string> {
  const site = sites.siteOf(doc);
  if (!site || page.type !== 'html') return page.title;
  const pattern = await site.titlePattern();
  const name = pattern.nameOf(page.title);
  const isShared = pattern.isShared(name);
  if (!isShared && !isInternalName(name, page.url ?? '')) return name;

  const [segment, localDoc] = sites.view.locate(doc);
  const [{ sections }, boilerplate] = await Promise.all([segment.layout(localDoc), site.boilerplate(analyzer)]);
  const headings = sections
    .filter(({ level }) => level < DEFINITION_LEVEL)
    .map(({ title, level }) => ({ title: boilerplate.strip('headings', title), level }))
    .filter(({ title }) => title !== '' && !(isShared && title === name));
  if (isShared && headings.length === 0) {
    // Some generators mark no heading, and open the text with the title in full: "Context Member List".
    const { text, otherText } = await segment.document(localDoc);
    const opening = [text, otherText].flatMap((part) => part.split('\n', OPENING_LINES));
    return opening.find((line) => line.length > name.length && line.endsWith(name)) ?? name;
  }
  const top = headings.reduce((least, { level }) => Math.min(least, level), DEFINITION_LEVEL);
  const main = headings.filter(({ level }) => level === top);
  // The first of several subheadings names only a part of the page.
  return main.length > 0 && (top === 1 || main.length === 1 || isShared) ? main[0].title : name;
}
