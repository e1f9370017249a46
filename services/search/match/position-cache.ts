import type { IndexView } from '../index-view.ts';
import { ALL_FIELDS } from '../query/plan.ts';
import type { Matcher } from './matcher.ts';
import { FIELD_SHIFT, type PositionReader, type Positions } from './positions.ts';

const ARENA_POSITIONS = 4 * 1024 * 1024;
const MAX_LISTS = 200_000;

/** Each list is its length and then its positions. When it is full, all are forgotten. */
let arena = new Int32Array(0);
let used = 0;
let lists = 0;
let startsByMatcher = new WeakMap<Matcher, Map<number, number>>();

/**
 * Replaces `out` with a word's positions in one of the best hits. They are kept decoded, since nearness, the snippet, the
 * next page and the next keystroke all ask for the same ones.
 */
export function readHitPositions(
  reader: PositionReader,
  view: IndexView,
  matcher: Matcher,
  doc: number,
  fields: number,
  out: Positions,
): void {
  const start = startsByMatcher.get(matcher)?.get(doc);
  out.length = 0;
  if (start === undefined) {
    const ord = view.segmentOrd(doc);
    reader.read(matcher, ord, doc - view.docBases[ord], ALL_FIELDS, out);
    if (reader.isComplete) keep(matcher, doc, out);
    pick(out.values, 0, out.length, fields, out);
  } else {
    out.reserve(arena[start]);
    pick(arena, start + 1, start + 1 + arena[start], fields, out);
  }
}

function pick(source: Int32Array, from: number, to: number, fields: number, out: Positions): void {
  const { values } = out;
  let length = 0;
  for (let at = from; at < to; at++) if (fields & (1 << (source[at] >> FIELD_SHIFT))) values[length++] = source[at];
  out.length = length;
}

function keep(matcher: Matcher, doc: number, { values, length }: Positions): void {
  if (length > ARENA_POSITIONS / 16) return;
  if (used + length >= arena.length || lists === MAX_LISTS) {
    if (arena.length === 0) arena = new Int32Array(ARENA_POSITIONS);
    startsByMatcher = new WeakMap();
    used = 0;
    lists = 0;
  }
  startsByMatcher.set(matcher, (startsByMatcher.get(matcher) ?? new Map()).set(doc, used));
  lists++;
  arena[used++] = length;
  for (let at = 0; at < length; at++) arena[used++] = values[at];
}
