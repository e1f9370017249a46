import type { SearchContext } from '../context.ts';
import { find } from '../find.ts';
import type { SearchSettings } from '../options.ts';
import { contentTargets } from '../sites/fold-matches.ts';
import type { Highlight } from '../types.ts';
import { Excerpter } from './excerpt.ts';

/** A text is analyzed with no pause, so its end beyond this stays unmarked. */
const MAX_CHARS = 500_000;

/** Where a query's words are in whole texts, with the forms and corrections that a search for it has. */
export async function markTexts(
  context: SearchContext,
  text: string,
  settings: SearchSettings,
  { texts, lang }: { texts: readonly string[]; lang: string },
): Promise<Highlight[][]> {
  const { query } = await find(context, text, settings);
  const matchers = contentTargets(query.plan).map((target) => query.scored(target).forms);
  const excerpter = new Excerpter(context.analyzer, matchers, []);
  return texts.map((whole) => excerpter.highlights(whole.slice(0, MAX_CHARS), lang, 'text'));
}
