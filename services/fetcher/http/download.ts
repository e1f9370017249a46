import { ContentTooLargeError, decodeContent, isGzip } from '../../../shared/content-coding/decode-content.ts';
import { messageOf } from '../../../shared/errors/errors.ts';
import { type HeaderList, headerValue } from '../../../shared/messages/raw-record.ts';
import { storedHeaders } from '../../../shared/warc/http-head.ts';
import { codingsOf, withoutChunking } from '../../../shared/warc/http-response.ts';
import { type ByteClaim, OverBudgetError } from './byte-budget.ts';
import { refuseMedia, SNIFF_BYTES, sniffContentType, type Wants } from './content-type.ts';
import { FetchError } from './fetch-error.ts';
import type { ResponseHandler } from './response-handler.ts';

export const MAX_PAGE_BYTES = 32 * 1024 * 1024;
/** An error page is read only to keep its connection, and only if that is quick. */
const MAX_DRAIN_BYTES = 128 * 1024;
const MAX_DRAIN_MS = 1000;
/** A compressed body that ends sooner is not worth decoding twice. */
const CODED_SNIFF_BYTES = 64 * 1024;
const EMPTY = Buffer.alloc(0);
const END_OF_DOCUMENT = /(?:<\/(?:html|body|urlset|sitemapindex|rss|feed)>|%%EOF)\s*$/i;

export interface BodyRules {
  /** Of the decoded body. */
  maxBytes: number;
  /** A resource is what a rendered page asks for, and may be of any type but media. */
  wants: Wants | 'resource';
  /** For robots.txt: cut at `maxBytes` instead of failing, and take any type. */
  truncate?: boolean;
  claim?: ByteClaim;
}

/** Collects one response, and stops it as soon as it is seen to be too large or no page. */
export class Download implements ResponseHandler {
  /** 0 until the head has come. */
  status = 0;
  headers: HeaderList = [];
  readonly #rules: BodyRules;
  readonly #stop: (error: unknown) => void;
  readonly #chunks: Buffer[] = [];
  #length = 0;
  #contentType = '';
  #codings = '';
  #hasChunkFraming = false;
  #sniffAt = SNIFF_BYTES;
  #drainTimer: NodeJS.Timeout | undefined;
  #overBudget: unknown;

  constructor(rules: BodyRules, stop: (error: unknown) => void) {
    this.#rules = rules;
    this.#stop = stop;
  }

  get #keepsBody(): boolean {
    return this.status < 300;
  }

  onHead(status: number, headers: HeaderList, hasChunkFraming: boolean): boolean {
    this.status = status;
    this.headers = headers;
    // A response that undici refused halfway is asked for again.
    this.#chunks.length = this.#length = 0;
    clearTimeout(this.#drainTimer);
    if (!this.#keepsBody) {
      this.#drainTimer = setTimeout(() => this.#stop(new FetchError('timeout', 'its body is slow')), MAX_DRAIN_MS);
      return true;
    }
    this.#contentType = headerValue(headers, 'content-type') ?? '';
    this.#codings = codingsOf(headers);
    this.#hasChunkFraming = hasChunkFraming;
    if (this.#rules.truncate) return true;
    refuseMedia(this.#contentType);
    const declaredBytes = Number(headerValue(headers, 'content-length')) || 0;
    if (declaredBytes > this.#rules.maxBytes && !this.#codings) throw this.#tooLarge();
    this.#claim(Math.min(declaredBytes, this.#rules.maxBytes));
    return true;
  }

  onData(chunk: Buffer): boolean {
    this.#length += chunk.length;
    if (!this.#keepsBody) return this.#length <= MAX_DRAIN_BYTES;
    this.#claim(this.#length);
    this.#chunks.push(chunk);
    const { maxBytes, truncate, wants } = this.#rules;
    if (this.#length >= this.#sniffAt && !truncate && wants !== 'resource') this.#sniff(wants);
    // Codings and framing can make a body a little longer than its content.
    if (this.#length <= maxBytes + (maxBytes >>> 4) + SNIFF_BYTES) return true;
    if (truncate) return false;
    throw this.#tooLarge();
  }

  /** The headers and the decoded body. After a `failure` of the transfer, that is thrown unless the body is whole. */
  async finish(failure: FetchError | undefined): Promise<{ headers: HeaderList; body: Buffer }> {
    clearTimeout(this.#drainTimer);
    if (this.#overBudget) throw this.#overBudget;
    if (failure && (this.status === 0 || (this.#keepsBody && !failure.retryable))) throw failure;
    if (!this.#keepsBody) return { headers: storedHeaders({ headers: this.headers, body: EMPTY }), body: EMPTY };
    const { maxBytes, truncate, wants, claim } = this.#rules;
    const options = { truncate, onGrowth: claim?.growTo };
    const body = await decodeContent(this.#payload(), this.#codings, maxBytes, options).catch((error) => {
      if (error.cause instanceof OverBudgetError) throw error.cause;
      if (error instanceof ContentTooLargeError) throw this.#tooLarge();
      throw failure ?? new FetchError('bad-response', messageOf(error));
    });
    if (failure && !this.#looksWhole(body, failure)) throw failure;
    const headers = storedHeaders({ headers: this.headers, body });
    if (truncate || wants === 'resource' || body.length === 0) return { headers, body };
    const type = sniffContentType(this.#contentType, body, wants);
    if (type === this.#contentType) return { headers, body };
    return { headers: [...headers.filter(([name]) => name !== 'content-type'), ['content-type', type]], body };
  }

  /** The transfer turns whatever ends it into a `FetchError`, so this one is kept for `finish`. */
  #claim(bytes: number): void {
    try {
      this.#rules.claim?.growTo(bytes);
    } catch (error) {
      this.#overBudget = error;
      throw error;
    }
  }

  #sniff(wants: Wants): void {
    const start = this.#payload(Math.min(this.#length, CODED_SNIFF_BYTES));
    const check = (content: Buffer): unknown => sniffContentType(this.#contentType, content, wants);
    const isCoded = this.#codings !== '' || isGzip(start);
    this.#sniffAt = isCoded && this.#length < CODED_SNIFF_BYTES ? CODED_SNIFF_BYTES : Number.POSITIVE_INFINITY;
    if (!isCoded) check(start);
    else if (this.#length >= CODED_SNIFF_BYTES) {
      decodeContent(start, this.#codings, SNIFF_BYTES, { truncate: true })
        // What is wrong with the coding is told when the whole body is decoded.
        .then(
          (content) => content.length === SNIFF_BYTES && check(content),
          () => {},
        )
        .catch(this.#stop);
    }
  }

  #payload(length = this.#length): Buffer {
    const payload = this.#chunks.length === 1 ? this.#chunks[0] : Buffer.concat(this.#chunks, length);
    return this.#hasChunkFraming ? withoutChunking({ headers: this.headers, payload }) : payload;
  }

  /** Tells a wrong Content-Length or a missing last chunk from a transfer that broke off. */
  #looksWhole(body: Buffer, failure: FetchError): boolean {
    const end = body.subarray(-256).toString('latin1');
    // robots.txt has no closing mark, and a wrong length there would bar its whole site.
    const isWholeLines = this.#rules.truncate === true && failure.reason === 'connection' && end.endsWith('\n');
    return isWholeLines || END_OF_DOCUMENT.test(end);
  }

  #tooLarge(): FetchError {
    return new FetchError('too-large', new ContentTooLargeError(this.#rules.maxBytes).message);
  }
}
