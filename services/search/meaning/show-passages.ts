import type { Analyzer } from '../../../shared/analysis/types.ts';
import type { Awaitable } from '../../../shared/runtime/awaitable.ts';
import type { RankedDoc } from '../rank/top-hits.ts';
import { CUT_AFTER, CUT_BEFORE, SNIPPET_CHARS } from '../snippets/excerpt.ts';
import type { Highlight, Hit } from '../types.ts';
import type { FoundByMeaning } from './find-by-meaning.ts';
import { HYBRID, similarityOf } from './hybrid.ts';

const SENTENCE_END = /[.!?] |[。！？]/g;

interface ShownPassage {
  text: string;
  isCutBefore: boolean;
  isCutAfter: boolean;
}

/**
 * `describe`, but a hit by meaning leads to its nearest passage and shows it. A hit stays one by words if the query
 * names a part of it, or is a few keywords that it has.
 */
export async function describeByMeaning(
  found: FoundByMeaning,
  ranked: RankedDoc[],
  analyzer: Analyzer,
  describe: (ranked: RankedDoc[]) => Awaitable<Hit[]>,
): Promise<Hit[]> {
  const shown = await Promise.all(ranked.map((hit) => passageOf(found, hit)));
  const hits = await describe(ranked.map((hit, at) => (shown[at] ? { ...hit, section: shown[at].section } : hit)));
  const { plan, view } = found.query;
  const words = plan.content.flatMap(({ text }) => analyzer.queryWords(text, view.snapshot.langs));
  const terms = words.flatMap(({ readings }) => readings.filter(({ length }) => length === 1).flat());
  const wanted = new Set(terms.flatMap(({ form, stems }) => [form, ...stems]));
  for (const [at, hit] of hits.entries()) {
    const passage = shown[at];
    if (!passage) continue;
    const marks: Highlight[] = [];
    analyzer.scan(passage.text, hit.lang, 'text', ({ form, stem }, _, start, end) => {
      if ((wanted.has(form) || wanted.has(stem)) && start >= (marks.at(-1)?.[1] ?? -1) + 1) marks.push([start, end]);
    });
    Object.assign(hit, excerptOf(passage, marks));
    if (hit.sections[0]?.link === hit.link) Object.assign(hit.sections[0], excerptOf(passage, marks));
  }
  return hits;
}

async function passageOf({ query, passages, vector, model }: FoundByMeaning, { doc, section: named }: RankedDoc) {
  if (named !== undefined || (!query.plan.isProse && query.missingFrom(doc).length === 0)) return undefined;
  const nearest = passages.nearestIn(doc, vector);
  if (!nearest || similarityOf(model, nearest.cosine) < HYBRID.least) return undefined;
  const [start, end] = passages.rows.rangeOf(nearest.row);
  const stored = await query.view.stored(doc);
  const { sections, textLength } = await stored.layout();
  // The vectors may still be those of an earlier text.
  if (start === end || end > textLength) return undefined;
  const section = sections.findLastIndex(({ offset }) => offset < end);
  const { offset = 0, title = '' } = sections[section] ?? {};
  const text = (await stored.text(start, end)).replace(/\s+/g, ' ').trim();
  const isCutAfter = end < (sections[section + 1]?.offset ?? textLength);
  return { section, text, isCutBefore: start > offset + title.length + 1, isCutAfter };
}

/** From the start of the sentence after which the most words follow, the earliest if several are alike. */
function excerptOf({ text, isCutBefore, isCutAfter }: ShownPassage, marks: Highlight[]) {
  const within = (from: number, to: number): Highlight[] => marks.filter(([start, end]) => start >= from && end <= to);
  const worth = (from: number): number =>
    new Set(within(from, from + SNIPPET_CHARS).map((mark) => text.slice(...mark).toLowerCase())).size;
  const starts = Array.from(text.matchAll(SENTENCE_END), ({ index, 0: mark }) => index + mark.length);
  const from = starts.reduce((best, start) => (worth(start) > worth(best) ? start : best), 0);
  let to = Math.min(text.length, from + SNIPPET_CHARS);
  const space = text.lastIndexOf(' ', to);
  if (to < text.length && space > from + SNIPPET_CHARS / 2) to = space;
  else if (!text.slice(from, to).isWellFormed()) to--;
  const before = isCutBefore || from > 0 ? CUT_BEFORE : '';
  const shift = before.length - from;
  return {
    snippet: before + text.slice(from, to) + (isCutAfter || to < text.length ? CUT_AFTER : ''),
    highlights: within(from, to).map(([start, end]): Highlight => [start + shift, end + shift]),
  };
}
