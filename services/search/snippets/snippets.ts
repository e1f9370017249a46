import type { Analyzer } from '../../../shared/analysis/types.ts';
import { FIELD_SHIFT, FIELDS, TEXT_FIELD } from '../../../shared/index-format/fields.ts';
import type { StoredDocument } from '../../../shared/index-format/reader-types.ts';
import { type Awaitable, all, andThen } from '../../../shared/runtime/awaitable.ts';
import type { FormMatcher } from '../match/matcher.ts';
import { PositionReader, Positions } from '../match/positions.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import type { RankedDoc } from '../rank/top-hits.ts';
import { Boilerplate } from '../sites/boilerplate.ts';
import { BoilerplateRanges } from '../sites/boilerplate-ranges.ts';
import { contentTargets } from '../sites/fold-matches.ts';
import type { Sites } from '../sites/sites.ts';
import type { Hit } from '../types.ts';
import type { Mark } from './best-window.ts';
import { Excerpter } from './excerpt.ts';
import { HitText } from './hit-text.ts';
import { bestPassages, WINDOW_POSITIONS } from './passages.ts';

/** A word's later occurrences in a document are not looked at. */
const MAX_MARKS = 1024;
const OTHER_FIELD = FIELDS.indexOf('otherText');
const FUNCTION_WORD_WEIGHT = 0.1;

const positions = new Positions();

interface PageBoilerplate {
  boilerplate: Boilerplate;
  /** Whether a position lies in it. Undefined if it has none of the query's words. */
  covers?: (position: number) => boolean;
}

/** Fills in what a hit shows of its text: `snippet`, `link`, `section`, `sections`, and the highlights. */
export async function addSnippets(
  query: LoadedQuery,
  sites: Sites,
  analyzer: Analyzer,
  ranked: readonly RankedDoc[],
  stored: readonly StoredDocument[],
  hits: readonly Hit[],
): Promise<void> {
  const { view, budget } = query;
  const targets = query.plan.shown.filter((target) => query.scored(target).count > 0);
  const scoredTargets = targets.map((target) => query.scored(target));
  const matchers = scoredTargets.map(({ forms }) => forms);
  const content = contentTargets(query.plan);
  const isContent = targets.map((target) => content.includes(target));
  const weights = scoredTargets.map(({ idf }, at) => (isContent[at] ? idf : idf * FUNCTION_WORD_WEIGHT));
  // Function words help to choose a passage, but marks on them are only noise.
  const ofContent = (_: unknown, at: number) => isContent[at];
  const contentMatchers = matchers.filter(ofContent);
  const excerpter = new Excerpter(analyzer, contentMatchers, weights.filter(ofContent));
  const [pages, layouts] = await Promise.all([
    all(ranked.map(({ doc }) => boilerplateOf(sites, doc, contentMatchers, analyzer))),
    all(stored.map((one) => one.layout())),
  ]);

  /** None unless a content word is among them: a "the" is no reason to show a passage. */
  const marksIn = (reader: PositionReader, at: number, field: number): Mark[] => {
    const ord = view.segmentOrd(ranked[at].doc);
    const { covers } = pages[at];
    let marks: Mark[] = [];
    let hasContent = false;
    for (let target = 0; target < matchers.length; target++) {
      const matcher = matchers[target];
      const width = matcher.kind === 'sequence' ? matcher.parts[matcher.parts.length - 1].offset : 0;
      const own: Mark[] = [];
      positions.length = 0;
      reader.read(scoredTargets[target].parts[ord].matcher, ranked[at].doc - view.docBases[ord], 1 << field, positions);
      for (let index = 0; index < Math.min(positions.length, MAX_MARKS); index++) {
        if (covers?.(positions.values[index])) continue;
        const start = positions.values[index] - (field << FIELD_SHIFT);
        own.push({ start, end: start + Math.min(width, WINDOW_POSITIONS), target });
      }
      hasContent ||= isContent[target] && own.length > 0;
      marks = mergeMarks(marks, own);
    }
    return hasContent ? marks : [];
  };
  const found: { marks: Mark[]; isInOtherText: boolean }[] = [];
  await PositionReader.each(budget, ranked.keys(), (reader, at) => {
    const marks = marksIn(reader, at, TEXT_FIELD);
    found[at] = { marks, isInOtherText: marks.length === 0 && marksIn(reader, at, OTHER_FIELD).length > 0 };
  });
  const describe = (hit: Hit, at: number): Awaitable<void> => {
    const text = new HitText(hit, stored[at], layouts[at], pages[at].boilerplate, excerpter);
    hit.titleHighlights = excerpter.highlights(hit.title, hit.lang, 'title');
    return text.describe(
      bestPassages(layouts[at], found[at].marks, weights),
      ranked[at].section,
      found[at].isInOtherText,
    );
  };
  await all(hits.map((hit, at) => budget.run(() => describe(hit, at))));
}

/** Both are sorted. Of two marks at one place, the first list's comes first. */
function mergeMarks(first: Mark[], second: Mark[]): Mark[] {
  if (first.length === 0 || second.length === 0) return first.length === 0 ? second : first;
  const merged: Mark[] = [];
  let [a, b] = [0, 0];
  while (a < first.length || b < second.length) {
    merged.push(
      b === second.length || (a < first.length && first[a].start <= second[b].start) ? first[a++] : second[b++],
    );
  }
  return merged;
}

/** Where the boilerplate lies in a page is looked up only if it has one of the words. */
function boilerplateOf(
  sites: Sites,
  doc: number,
  matchers: readonly FormMatcher[],
  analyzer: Analyzer,
): Awaitable<PageBoilerplate> {
  const site = sites.siteOf(doc);
  if (!site) return { boilerplate: Boilerplate.NONE };
  return andThen(site.boilerplate(analyzer), (boilerplate): Awaitable<PageBoilerplate> => {
    if (!matchers.some((matcher) => boilerplate.has(matcher))) return { boilerplate };
    const ord = sites.view.segmentOrd(doc);
    return andThen(BoilerplateRanges.of(sites, ord, site.host, boilerplate), (ranges) => ({
      boilerplate,
      covers: ranges.inPage(doc - sites.view.docBases[ord]),
    }));
  });
}
