import type { Response } from 'undici';
import { CrawldexError, TransientError } from '../errors/errors.ts';
import { sleep } from '../runtime/retry.ts';
import { reasonOf, request } from './http.ts';
import type { Model } from './model.ts';
import { normalized } from './vector-math.ts';

/** The server's tokenizer is unknown. English has over four bytes to a token, and code and Chinese about three. */
const BYTES_PER_TOKEN = 3;
/** A server may have to load its model first, and run it on a CPU. */
const TIMEOUT_MS = 300_000;
const PAUSE_MS = { first: 500, most: 60_000, mostAsked: 900_000 };
/** A text that is refused at this length is not refused for its length. */
const MIN_CUT_CHARS = 100;
const BUSY = [408, 409, 429, 502, 503, 504];
/** For an input that is too large. Ollama and llama.cpp have answered that with 500. */
const TOO_LARGE = [400, 413, 422, 500];

/** The server has refused a request, and might take a smaller one. */
class Refusal extends CrawldexError {}

/** A model behind `POST /embeddings` of OpenAI's API. While the server is away or busy, it throws a `TransientError`. */
export class EndpointModel implements Model {
  readonly #name: string;
  readonly #url: string;
  readonly #apiKey: string | undefined;
  readonly #isPatient: boolean;
  readonly #closing = new AbortController();
  #last: Promise<unknown> = Promise.resolve();
  #notBefore = 0;
  #failures = 0;

  /** A patient one sends one request at a time, and waits out a pause. Any other fails at once during a pause. */
  constructor(name: string, url: string, apiKey: string | undefined, isPatient: boolean) {
    const address = new URL(url);
    address.pathname = `${address.pathname.replace(/(?:\/embeddings)?\/*$/, '') || '/v1'}/embeddings`;
    this.#name = name;
    this.#url = address.href;
    this.#apiKey = apiKey;
    this.#isPatient = isPatient;
  }

  async countTokens(texts: string[]): Promise<number[]> {
    return texts.map((text) => Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN));
  }

  embed(texts: string[]): Promise<Float32Array[]> {
    const result = this.#isPatient ? this.#last.then(() => this.#embedInParts(texts)) : this.#embedInParts(texts);
    this.#last = result.catch(() => {});
    return result;
  }

  close(): void {
    this.#closing.abort();
  }

  async #embedInParts(texts: string[]): Promise<Float32Array[]> {
    try {
      return await this.#post(texts);
    } catch (error) {
      if (!(error instanceof Refusal) || (texts.length === 1 && texts[0].length <= MIN_CUT_CHARS)) throw error;
      if (texts.length === 1) return this.#embedInParts([texts[0].slice(0, texts[0].length / 2)]);
      const half = texts.length >> 1;
      return [...(await this.#embedInParts(texts.slice(0, half))), ...(await this.#embedInParts(texts.slice(half)))];
    }
  }

  async #post(texts: string[]): Promise<Float32Array[]> {
    const pauseMs = this.#notBefore - Date.now();
    if (pauseMs > 0 && !this.#isPatient) throw new TransientError(`${this.#url} is away or busy`);
    if (pauseMs > 0) await sleep(pauseMs, this.#closing.signal);
    const input = texts.map((text) => text.toWellFormed());
    let [response, body]: [Response?, string?] = [];
    try {
      const init = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ model: this.#name, input, encoding_format: 'float' }),
        signal: AbortSignal.any([this.#closing.signal, AbortSignal.timeout(TIMEOUT_MS)]),
      };
      response = await request(this.#url, init, this.#apiKey);
      body = await response.text();
    } catch (error) {
      throw this.#pause(`${this.#url} does not answer (${reasonOf(error)})`);
    }
    if (!response.ok) throw this.#errorOf(response, body);
    this.#failures = 0;
    const vectors = vectorsOf(body, texts.length);
    if (vectors) return vectors;
    throw new CrawldexError(`${this.#url} did not answer with a vector for each text, as OpenAI's API does`);
  }

  #errorOf({ status, headers }: Response, body: string): Error {
    const { error, message, detail } = parseObject<{
      error: string | { message: string };
      message: string;
      detail: string;
    }>(body);
    const said = (typeof error === 'string' ? error : error?.message) ?? message ?? detail ?? body;
    const line = `${this.#url} answered ${status}: ${JSON.stringify(said).slice(0, 300)}`;
    if (status === 401 || status === 403) return new CrawldexError(`${line}. Put its key in CRAWLDEX_EMBEDDING_KEY`);
    // An account without credit gets a 429 too, and no pause mends that.
    if (BUSY.includes(status) && !body.includes('insufficient_quota')) return this.#pause(line, askedPauseMs(headers));
    return TOO_LARGE.includes(status) ? new Refusal(line) : new CrawldexError(line);
  }

  #pause(line: string, askedMs = Number.NaN): TransientError {
    const ownMs = Math.min(PAUSE_MS.first * 2 ** this.#failures++, PAUSE_MS.most);
    this.#notBefore = Date.now() + (askedMs >= 0 ? Math.min(askedMs, PAUSE_MS.mostAsked) : ownMs);
    return new TransientError(line);
  }
}

function askedPauseMs(headers: Response['headers']): number {
  const after = headers.get('retry-after') ?? '';
  const afterMs = /^[\d.]+$/.test(after) ? 1000 * Number(after) : Date.parse(after) - Date.now();
  return Number(headers.get('retry-after-ms') ?? afterMs);
}

function parseObject<Value>(json: string): Partial<Value> {
  try {
    return JSON.parse(json) ?? {};
  } catch {
    return {};
  }
}

/** The answer names the place of each vector, and need not be in order. */
function vectorsOf(body: string, count: number): Float32Array[] | undefined {
  const { data } = parseObject<{ data: { index: number; embedding: unknown }[] }>(body);
  if (!Array.isArray(data) || data.length !== count || !data.every((item) => item)) return undefined;
  const lists = data.toSorted((a, b) => a.index - b.index).map(({ embedding }) => embedding);
  const isVector = (list: unknown): list is number[] =>
    Array.isArray(list) && list.length > 0 && list.every(Number.isFinite);
  return lists.every(isVector) ? lists.map((list) => normalized(Float32Array.from(list))) : undefined;
}
