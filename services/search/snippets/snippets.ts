import type { Analyzer } from '../../../shared/analysis/types.ts';
import { FIELDS, TEXT_FIELD } from '../../../shared/index-format/reader-types.ts';
import type { Matcher } from '../match/matcher.ts';
import { readHitPositions } from '../match/position-cache.ts';
import { FIELD_SHIFT, PositionReader, Positions } from '../match/positions.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import { matchersOf } from '../rank/scored-target.ts';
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

/** Fills in what a hit shows of its text: `snippet`, `link`, `section`, `sections`, and the highlights. */
export async function addSnippets(
  query: LoadedQuery,
  sites: Sites,
  analyzer: Analyzer,
  ranked: readonly RankedDoc[],
  hits: readonly Hit[],
): Promise<void> {
  const { view } = query;
  const targets = query.plan.shown.filter((target) => query.scored(target).docs.count > 0);
  const scoredTargets = targets.map((target) => query.scored(target));
  const matchers = await matchersOf(query, targets, scoredTargets);
  const content = contentTargets(query.plan);
  const isContent = targets.map((target) => content.includes(target));
  const weights = scoredTargets.map(({ idf }, at) => (isContent[at] ? idf : idf * FUNCTION_WORD_WEIGHT));
  const excerpter = new Excerpter(analyzer, matchers, weights);
  const contentMatchers = matchers.filter((_, at) => isContent[at]);
  const pages = await Promise.all(ranked.map(({ doc }) => boilerplateOf(sites, doc, contentMatchers, analyzer)));

  /** None unless a content word is among them: a "the" is no reason to show a passage. */
  const marksIn = (reader: PositionReader, at: number, field: number): Mark[] => {
    const marks: Mark[] = [];
    for (const [target, matcher] of matchers.entries()) {
      readHitPositions(reader, view, matcher, ranked[at].doc, 1 << field, positions);
      const width = matcher.kind === 'sequence' ? matcher.parts[matcher.parts.length - 1].offset : 0;
      for (let index = 0; index < Math.min(positions.length, MAX_MARKS); index++) {
        if (pages[at].covers?.(positions.values[index])) continue;
        const start = positions.values[index] - (field << FIELD_SHIFT);
        marks.push({ start, end: start + Math.min(width, WINDOW_POSITIONS), target });
      }
    }
    if (!marks.some(({ target }) => isContent[target])) return [];
    return matchers.length > 1 ? marks.sort((a, b) => a.start - b.start) : marks;
  };
  const found: { marks: Mark[]; isInOtherText: boolean }[] = [];
  await PositionReader.each(query.budget, ranked.keys(), (reader, at) => {
    const marks = marksIn(reader, at, TEXT_FIELD);
    found[at] = { marks, isInOtherText: marks.length === 0 && marksIn(reader, at, OTHER_FIELD).length > 0 };
  });
  await Promise.all(
    hits.map(async (hit, at) => {
      const [segment, localDoc] = view.locate(ranked[at].doc);
      const layout = await segment.layout(localDoc);
      while (query.budget.isDue) await query.budget.pause();
      const text = new HitText(hit, segment, localDoc, layout, pages[at].boilerplate, excerpter);
      hit.titleHighlights = excerpter.highlights(hit.title, hit.lang, 'title');
      await text.describe(bestPassages(layout, found[at].marks, weights), ranked[at].section, found[at].isInOtherText);
    }),
  );
}

/** Where the boilerplate lies in a page is looked up only if it has one of the words. */
async function boilerplateOf(sites: Sites, doc: number, matchers: readonly Matcher[], analyzer: Analyzer) {
  const site = sites.siteOf(doc);
  const boilerplate = (await site?.boilerplate(analyzer)) ?? Boilerplate.NONE;
  if (!site || !matchers.some((matcher) => boilerplate.has(matcher))) return { boilerplate };
  const ord = sites.view.segmentOrd(doc);
  const ranges = await BoilerplateRanges.of(sites, ord, site.host, boilerplate);
  return { boilerplate, covers: ranges.inPage(doc - sites.view.docBases[ord]) };
}
