import type { Socket } from 'node:net';
import { headerValue } from '../../../shared/messages/raw-record.ts';
import { headLength, parseHttpResponse } from '../../../shared/warc/http-response.ts';
import { closedEarly, FetchError } from './fetch-error.ts';
import { MAX_HEAD_BYTES, type ResponseHandler } from './response-handler.ts';

const LAST_CHUNK = /(?:^|\n)0+[ \t]*\r?\n\r?\n$/;

/**
 * One request on a socket of its own, for what browsers read and undici refuses: bare LF line ends, malformed header
 * lines, `100 Continue`, and a Content-Length that is repeated, is no number or stands beside chunking.
 */
export function exchangeLeniently(socket: Socket, request: string, handler: ResponseHandler): Promise<void> {
  const parser = new LenientParser(handler);
  return new Promise((resolve, reject) => {
    const onClose = (): void => (parser.endsWithConnection ? resolve() : reject(closedEarly()));
    const onData = (chunk: Buffer): void => {
      try {
        if (parser.read(chunk)) return;
        resolve();
      } catch (error) {
        reject(error);
      }
      socket.off('data', onData).off('close', onClose).off('error', reject);
    };
    socket.on('data', onData).on('close', onClose).on('error', reject).write(request, 'latin1');
  });
}

class LenientParser {
  endsWithConnection = false;
  readonly #handler: ResponseHandler;
  /** Undefined once the head is read. */
  #head: Buffer | undefined = Buffer.alloc(0);
  #bytesLeft = Number.POSITIVE_INFINITY;
  /** The last bytes of a chunked body. */
  #tail: string | undefined;

  constructor(handler: ResponseHandler) {
    this.#handler = handler;
  }

  /** Tells whether more is to come. */
  read(chunk: Buffer): boolean {
    return this.#head ? this.#readHead(Buffer.concat([this.#head, chunk])) : this.#readBody(chunk);
  }

  #readHead(received: Buffer): boolean {
    this.#head = received;
    const start = received.toString('latin1', 0, 16).search(/HTTP\//i);
    if (start < 0 && received.length >= 16) throw new FetchError('bad-response', 'the answer is not HTTP');
    const bytes = received.subarray(Math.max(start, 0));
    const length = headLength(bytes);
    if (start + (length ?? bytes.length) > MAX_HEAD_BYTES) {
      throw new FetchError('bad-response', `its headers are larger than ${MAX_HEAD_BYTES / 1024} KB`);
    }
    if (length === undefined) return true;
    if (/^\S+ +1\d\d/.test(bytes.toString('latin1', 0, 16))) {
      this.#head = bytes.subarray(length);
      return this.#readHead(this.#head);
    }
    const response = parseHttpResponse(bytes);
    if (!response) throw new FetchError('bad-response', 'its status line is malformed');
    const { status, headers, payload } = response;
    this.#head = undefined;
    const lengths = new Set(headerValue(headers, 'content-length')?.split(/\s*,\s*/));
    const [declared] = lengths;
    if (status === 204 || status === 304) this.#bytesLeft = 0;
    else if (/chunked/i.test(headerValue(headers, 'transfer-encoding') ?? '')) this.#tail = '';
    else if (lengths.size === 1 && /^\d+$/.test(declared)) this.#bytesLeft = Number(declared);
    else this.endsWithConnection = true;
    return this.#handler.onHead(status, headers, this.#tail !== undefined) && this.#readBody(payload);
  }

  #readBody(chunk: Buffer): boolean {
    const data = chunk.subarray(0, Math.min(chunk.length, this.#bytesLeft));
    this.#bytesLeft -= data.length;
    if (this.#tail !== undefined) this.#tail = (this.#tail + data.subarray(-32).toString('latin1')).slice(-32);
    return this.#handler.onData(data) && this.#bytesLeft > 0 && !LAST_CHUNK.test(this.#tail ?? '');
  }
}
