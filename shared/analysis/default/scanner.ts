import { endianness } from 'node:os';
import { copyString } from '../../runtime/bytes.ts';
import { formOf } from '../fold.ts';
import type { TermTable } from '../term-table.ts';
import type { Term, TokenSink } from '../types.ts';
import { chunkEnd, runEnd } from './boundaries.ts';
import { characterEnd, kindAt, kinds, MARK, SHARP, SYMBOL, UNDERSCORE, UNSPACED } from './characters.ts';
import { splitChunk, withoutSeparators } from './chunk.ts';
import { HASH_SEED, hashStep, SliceCache } from './slice-cache.ts';
import { stemOf } from './stems.ts';
import type { UnspacedText } from './unspaced.ts';

interface CachedToken {
  term: Term;
  position: number;
  start: number;
  end: number;
  primary: boolean;
}

/** Most chunks are one plain word, which is kept as its bare term. */
type CachedChunk = Term | CachedToken[];

const IS_BIG_ENDIAN = endianness() === 'BE';
const SPARE_LENGTH = 1 << 18;
/** Reused between scans. It is undefined during one, since a sink may start another. */
let spareBuffer: ReturnType<typeof codeBuffer> | undefined;

function codeBuffer(length: number) {
  const codes = new Uint16Array(length);
  return { codes, bytes: Buffer.from(codes.buffer) };
}

/** Turns text into tokens with the stemmer of one language. Each distinct chunk is split and stemmed only once. */
export class Scanner {
  readonly #chunks: SliceCache<CachedChunk>;
  readonly #unspaced: UnspacedText;

  constructor(terms: TermTable, unspaced: UnspacedText, pageStemmer: string | undefined) {
    this.#unspaced = unspaced;
    const words = new SliceCache((text) => {
      const word = copyString(text);
      return terms.termOf(formOf(word), stemOf(withoutSeparators(word), pageStemmer));
    });
    this.#chunks = new SliceCache((chunk) => {
      const tokens = splitChunk(chunk).map(({ role, position, start, end }) => {
        return { term: words.get(chunk, start, end), position, start, end, primary: role === 'word' };
      });
      const only = tokens.length === 1 ? tokens[0] : undefined;
      return only?.start === 0 && only.end === chunk.length ? only.term : tokens;
    });
  }

  scan(text: string, withJieba: boolean, sink: TokenSink): number {
    // The loop reads a typed array faster than any of V8's kinds of string. A zero after the text ends its last word.
    const buffer =
      spareBuffer && text.length < SPARE_LENGTH ? spareBuffer : codeBuffer(Math.max(text.length + 1, SPARE_LENGTH));
    spareBuffer = undefined;
    buffer.bytes.write(text, 'utf16le');
    if (IS_BIG_ENDIAN) buffer.bytes.subarray(0, 2 * text.length).swap16();
    buffer.codes[text.length] = 0;
    const end = this.#scanCodes(text, buffer.codes, withJieba, sink);
    if (buffer.codes.length === SPARE_LENGTH) spareBuffer = buffer;
    return end;
  }

  #scanCodes(text: string, codes: Uint16Array, withJieba: boolean, sink: TokenSink): number {
    const chunks = this.#chunks;
    const known = kinds;
    const { length } = text;
    let position = 0;
    let at = 0;
    while (at < length) {
      const start = at;
      let code = codes[at] as number;
      let kind = known[code] || kindAt(text, at);
      let cached: CachedChunk;
      if (kind <= UNDERSCORE) {
        let hash = HASH_SEED;
        do {
          hash = hashStep(hash, code);
          code = codes[++at] as number;
          kind = known[code] || kindAt(text, at);
        } while (kind <= MARK);
        if (kind <= SHARP) {
          for (const end = chunkEnd(text, at); at < end; at++) hash = hashStep(hash, codes[at] as number);
        }
        cached = chunks.find(codes, start, at, hash) ?? chunks.add(text.slice(start, at), hash);
      } else if (kind === UNSPACED) {
        at = runEnd(text, start);
        position = this.#unspaced.scan(text, start, at, withJieba, position, sink);
        continue;
      } else if (kind === SYMBOL) {
        at = characterEnd(text, start);
        cached = chunks.get(text, start, at);
      } else {
        at++;
        continue;
      }
      if (Array.isArray(cached)) position = emit(cached, position, start, sink);
      else sink(cached, position++, start, at, true);
    }
    return position;
  }
}

function emit(tokens: readonly CachedToken[], position: number, start: number, sink: TokenSink): number {
  let width = 0;
  for (const token of tokens) {
    sink(token.term, position + token.position, start + token.start, start + token.end, token.primary);
    width = token.position + 1;
  }
  return position + width;
}
