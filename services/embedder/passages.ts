// Cuts a document into the passages that get vectors.
import { crc32 } from 'node:zlib';
import type { Model, ModelSource } from '../../shared/embedding/model.ts';
import type { Document } from '../../shared/messages/document.ts';
import { titlesAbove } from '../../shared/messages/sections.ts';

/** The rest of a longer text is found by its words alone. */
const MAX_CHARS = 2_000_000;
/** The title and the headings take at most this share of the window. */
const CONTEXT_SHARE = 0.25;
/** The marks of a text's start and end, and what counting it in pieces may miss. */
const SPARE_TOKENS = 4;
/** A section with less than this after its heading opens the next one's passage. */
const MIN_BODY_CHARS = 16;
/** A cut leaves at least this share of the tokens on each side, if it can. */
const MIN_SHARE = 0.35;
/** Ways to split a text, the best first: into lines, sentences, words, and runs of a few characters. */
const BREAKS: ((text: string) => string[])[] = [
  (text) => text.split(/(?<=\n)/),
  (text) => text.split(/(?<=[.!?]\s|[。！？])/),
  (text) => text.split(/(?<=\s)/),
  (text) => text.match(/.{1,8}/gsu) ?? [],
];

export type PassageSource = Pick<Document, 'title' | 'text' | 'sections' | 'description' | 'fields'>;

export interface Passage {
  /** Its range in the document's text. */
  start: number;
  end: number;
  /** What the model reads. */
  input: string;
}

/** A stretch of text that is not cut further. */
interface Piece {
  start: number;
  text: string;
  tokens: number;
  /** Which of `BREAKS` comes before it. */
  level: number;
}

type CountTokens = Model['countTokens'];

export async function cutPassages(
  document: PassageSource,
  { window, passagePrefix }: Pick<ModelSource, 'window' | 'passagePrefix'>,
  countTokens: CountTokens,
): Promise<Passage[]> {
  const parts = partsOf(document);
  if (parts.length === 0) {
    const input = [document.title, document.description, ...Object.values(document.fields).flat()]
      .filter((value) => typeof value === 'string' && value.trim())
      .join('\n');
    return input ? [{ start: 0, end: 0, input: passagePrefix + input }] : [];
  }
  const maxContext = Math.floor(window * CONTEXT_SHARE);
  const contexts = await shortened(
    parts.map(({ context }) => context),
    maxContext,
    countTokens,
  );
  const [prefixTokens, ...contextTokens] = await countTokens([passagePrefix, ...contexts]);
  const rooms = contextTokens.map((tokens) => Math.max(maxContext, window - SPARE_TOKENS - prefixTokens - tokens));
  const wholes = parts.map(({ start, text }) => [{ start, text, tokens: Number.POSITIVE_INFINITY, level: 0 }]);
  return (await refine(wholes, maxContext, countTokens)).flatMap((pieces, at) =>
    divide(pieces, rooms[at]).map((run) => {
      const text = run.map((piece) => piece.text).join('');
      const input = passagePrefix + [contexts[at], text.trim()].filter(Boolean).join('\n');
      return { start: run[0].start, end: run[0].start + text.length, input };
    }),
  );
}

/** Each section's text without its heading, which stands in its context with the title and the headings above it. */
function partsOf({ title, text: whole, sections }: PassageSource) {
  const text = whole.slice(0, MAX_CHARS);
  const parts: { start: number; text: string; context: string }[] = [];
  let carried: number | undefined;
  for (let at = -1; at < sections.length; at++) {
    const { offset = 0, title: heading = title } = sections[at] ?? {};
    const end = Math.min(sections[at + 1]?.offset ?? text.length, text.length);
    const body = text.startsWith(`${heading}\n`, offset) ? offset + heading.length + 1 : offset;
    const start = carried ?? body;
    const own = text.slice(start, end);
    if (own.trim() === '') continue;
    carried = own.length < MIN_BODY_CHARS && end < text.length ? start : undefined;
    if (carried !== undefined) continue;
    const titles = [title, ...titlesAbove(sections, at).filter((above) => !title.includes(above))];
    parts.push({ start, text: own, context: titles.filter(Boolean).join('. ') });
  }
  return parts;
}

/** Takes the middle out of those that are too long, which keeps the title and the nearest heading. */
async function shortened(texts: string[], most: number, countTokens: CountTokens): Promise<string[]> {
  const counts = await countTokens(texts);
  return texts.map((text, at) => {
    const kept = Math.floor((text.length * most) / counts[at] / 2);
    return counts[at] <= most ? text : `${text.slice(0, kept)} ${text.slice(text.length - kept)}`;
  });
}

/** Splits at ever finer breaks, until no piece has more than `most` tokens. */
async function refine(parts: Piece[][], most: number, countTokens: CountTokens): Promise<Piece[][]> {
  for (const [level, breakUp] of BREAKS.entries()) {
    const uncounted: Piece[] = [];
    const split = (piece: Piece): Piece[] => {
      let { start } = piece;
      return breakUp(piece.text).map((text, at) => {
        const own = { start, text, tokens: 0, level: at === 0 ? piece.level : level };
        start += text.length;
        uncounted.push(own);
        return own;
      });
    };
    parts = parts.map((pieces) => pieces.flatMap((piece) => (piece.tokens > most ? split(piece) : piece)));
    if (uncounted.length === 0) break;
    const counts = await countTokens(uncounted.map(({ text }) => text));
    for (const [at, piece] of uncounted.entries()) piece.tokens = counts[at];
  }
  return parts;
}

/**
 * Halves a run of pieces until each part fits. Among breaks that are equally good, the text after them decides and
 * not their place, so that an edit seldom moves a cut, and the other passages keep their vectors.
 */
function divide(pieces: Piece[], room: number): Piece[][] {
  const total = pieces.reduce((sum, { tokens }) => sum + tokens, 0);
  if (total <= room || pieces.length === 1) return [pieces];
  let [best, bestCost, before] = [1, Number.POSITIVE_INFINITY, 0];
  for (let at = 1; at < pieces.length; at++) {
    before += pieces[at - 1].tokens;
    const lopsided = Math.max(0, MIN_SHARE * total - Math.min(before, total - before));
    const cost = lopsided * BREAKS.length + pieces[at].level + crc32(pieces[at].text) / 2 ** 32;
    if (cost < bestCost) [best, bestCost] = [at, cost];
  }
  return [...divide(pieces.slice(0, best), room), ...divide(pieces.slice(best), room)];
}
