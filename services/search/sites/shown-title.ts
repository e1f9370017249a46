import type { Analyzer } from '../../../shared/analysis/types.ts';
import { DEFINITION_LEVEL } from '../../../shared/messages/sections.ts';
import { type Awaitable, andThen } from '../../../shared/runtime/awaitable.ts';
import { copyString } from '../../../shared/runtime/bytes.ts';
import type { Sites } from './sites.ts';
import { isInternalName } from './title-pattern.ts';

const OPENING_LINES = 8;
const OPENING_CHARS = 8000;

/** A page's title without its site's name. If that tells a visitor nothing, it is the page's main heading. */
export function shownTitle(sites: Sites, doc: number, analyzer: Analyzer): Awaitable<string> {
  const known = sites.view.cached(`title ${doc}`, async () => {
    const title = await chooseTitle(sites, doc, analyzer);
    // A copy, since a slice would keep its page's whole text in memory.
    return { title: copyString(title), bytes: 100 + 2 * title.length };
  });
  return andThen(known, ({ title }) => title);
}

async function chooseTitle(sites: Sites, doc: number, analyzer: Analyzer): Promise<string> {
  const stored = await sites.view.stored(doc);
  const page = stored.summary;
  const site = sites.siteOf(doc);
  if (!site || page.type !== 'html') return page.title;
  const pattern = await site.titlePattern();
  const name = pattern.nameOf(page.title);
  const isShared = pattern.isShared(name);
  if (!isShared && !isInternalName(name, page.url ?? '')) return name;

  const [{ sections }, boilerplate] = await Promise.all([stored.layout(), site.boilerplate(analyzer)]);
  const headings = sections
    .filter(({ level }) => level < DEFINITION_LEVEL)
    .map(({ title, level }) => ({ title: boilerplate.strip('headings', title), level }))
    .filter(({ title }) => title !== '' && !(isShared && title === name));
  if (isShared && headings.length === 0) {
    // Some generators mark no heading, and open the text with the title in full: "Context Member List".
    const [text, { otherText }] = await Promise.all([stored.text(0, OPENING_CHARS), stored.details()]);
    const opening = [text, otherText].flatMap((part) => part.split('\n', OPENING_LINES));
    return opening.find((line) => line.length > name.length && line.endsWith(name)) ?? name;
  }
  const top = headings.reduce((least, { level }) => Math.min(least, level), DEFINITION_LEVEL);
  const main = headings.filter(({ level }) => level === top);
  // The first of several subheadings names only a part of the page.
  return main.length > 0 && (top === 1 || main.length === 1 || isShared) ? main[0].title : name;
}
