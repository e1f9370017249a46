const BEYOND_LATIN1 = /[^\0-\xff]/;
/** What the buffer and this object take beside the text. */
const OVERHEAD_BYTES = 250;

/** A text for a cache to keep. V8 lets its heap grow to several times what lives in it, while a buffer costs its size. */
export class OffHeapText {
  readonly #buffer: Buffer;
  readonly #encoding: 'latin1' | 'utf16le';

  constructor(text: string) {
    this.#encoding = BEYOND_LATIN1.test(text) ? 'utf16le' : 'latin1';
    this.#buffer = Buffer.from(text, this.#encoding);
  }

  get bytes(): number {
    return this.#buffer.length + OVERHEAD_BYTES;
  }

  /** `from` and `to` count UTF-16 code units from the start of the text. */
  slice(from: number, to: number): string {
    const width = this.#encoding === 'latin1' ? 1 : 2;
    return this.#buffer.toString(this.#encoding, width * from, width * to);
  }
}
