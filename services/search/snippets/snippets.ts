import type { Analyzer } from '../../../shared/analysis/types.ts';
import { FIELDS, TEXT_FIELD } from '../../../shared/index-format/reader-types.ts';
import type { Anchor } from '../../../shared/messages/document.ts';
import type { IndexView } from '../index-view.ts';
import { valuesOf } from '../match/filter-values.ts';
import { readHitPositions } from '../match/position-cache.ts';
import { FIELD_SHIFT, PositionReader, Positions } from '../match/positions.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import { matchersOf } from '../rank/scored-target.ts';
import type { Hit } from '../types.ts';
import { bestWindow, type Mark } from './best-window.ts';
import { type Excerpt, Excerpter } from './excerpt.ts';

/** About as many words as a snippet holds. */
const WINDOW_POSITIONS = 28;
/** A word's later occurrences in a document are not looked at, nor is the rest of a long other text. */
const MAX_MARKS = 1024;
const MAX_OTHER_CHARS = 50_000;
const OTHER_FIELD = FIELDS.indexOf('otherText');

const positions = new Positions();

/** Fills in `snippet`, `highlights` and `link`. The index's positions choose the passage, so only it is read. */
export async function addSnippets(query: LoadedQuery, analyzer: Analyzer, docs: number[], hits: Hit[]): Promise<void> {
  const { view } = query;
  const targets = query.plan.shown.filter((target) => query.scored(target).docs.count > 0);
  const scoredTargets = targets.map((target) => query.scored(target));
  const matchers = await matchersOf(query, targets, scoredTargets);
  const weights = scoredTargets.map((scored) => scored.idf);
  const excerpter = new Excerpter(analyzer, matchers, weights);

  const marksIn = (reader: PositionReader, doc: number, field: number): Mark[] => {
    const marks: Mark[] = [];
    for (const [target, matcher] of matchers.entries()) {
      readHitPositions(reader, view, matcher, doc, 1 << field, positions);
      const width = matcher.kind === 'sequence' ? matcher.parts[matcher.parts.length - 1].offset : 0;
      for (let at = 0; at < Math.min(positions.length, MAX_MARKS); at++) {
        const start = positions.values[at] - (field << FIELD_SHIFT);
        marks.push({ start, end: start + Math.min(width, WINDOW_POSITIONS), target });
      }
    }
    return matchers.length > 1 ? marks.sort((a, b) => a.start - b.start) : marks;
  };
  const windows = await PositionReader.run((reader) =>
    docs.map((doc): [number, number] | undefined => {
      const marks = marksIn(reader, doc, TEXT_FIELD);
      if (marks.length > 0) return bestWindow(marks, weights, WINDOW_POSITIONS);
      return marksIn(reader, doc, OTHER_FIELD).length > 0 ? undefined : [0, WINDOW_POSITIONS];
    }),
  );
  await Promise.all(docs.map((doc, at) => addSnippet(view, excerpter, doc, windows[at], hits[at])));
}

/** Without a window, the words are in the other text alone. */
async function addSnippet(
  view: IndexView,
  excerpter: Excerpter,
  doc: number,
  window: [number, number] | undefined,
  hit: Hit,
): Promise<void> {
  const [segment, localDoc] = view.locate(doc);
  let excerpt: Excerpt | undefined;
  if (window) {
    const { text, offset, anchors } = await segment.passage(localDoc, ...window);
    excerpt = excerpter.excerpt(text, hit.lang, 'text', offset === 0);
    if (excerpt.focus !== undefined) hit.link = linkTo(hit.url, anchors, offset + excerpt.focus);
  }
  if (!excerpt?.snippet) {
    const { description, otherText, fields, text } = await segment.document(localDoc);
    const cut = (whole: string): Excerpt =>
      excerpter.excerpt(whole.slice(0, MAX_OTHER_CHARS), hit.lang, 'otherText', true);
    const others = [description, otherText, Object.values(fields).flatMap(valuesOf).join('\n')].map(cut);
    excerpt = others.find((other) => other.focus !== undefined) ?? cut(text.slice(0, 1000) || description || otherText);
  }
  hit.snippet = excerpt.snippet;
  hit.highlights = excerpt.highlights;
}

function linkTo(url: string | null, anchors: readonly Anchor[], offset: number): string | null {
  const anchor = anchors.findLast((one) => one.offset <= offset);
  if (url === null || !anchor || url.includes('#')) return url;
  // The round trip through UTF-8 replaces lone surrogates, which cannot be percent-encoded.
  return `${url}#${encodeURI(Buffer.from(anchor.id).toString()).replaceAll('#', '%23')}`;
}
