import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Client } from 'undici';
import type { HeaderList } from '../../../shared/messages/raw-record.ts';
import { closedEarly } from './fetch-error.ts';
import { MAX_HEAD_BYTES, type ResponseHandler } from './response-handler.ts';

// `import` would first scan its files for their exports.
export const undici: typeof import('undici') = createRequire(import.meta.url)('undici');

const MAX_IDLE_MS = 4000;
const MAX_IDLE_CONNECTIONS = 256;

export interface Request {
  method: string;
  path: string;
  headers: Record<string, string>;
  body: Buffer | undefined;
}

/** undici gave up on the form of a response, and not on the connection. */
export class MalformedResponseError extends Error {}

/** One kept-alive socket, on which undici speaks HTTP/1.1, a request at a time. */
export class Connection {
  readonly socket: Socket;
  readonly #client: Client;

  constructor(socket: Socket) {
    this.socket = socket;
    // Each request names its own host, and undici never dials: that would go round the address guard.
    this.#client = new undici.Client('http://unused.invalid', {
      connect: (_, done) => queueMicrotask(() => (socket.destroyed ? done(closedEarly(), null) : done(null, socket))),
      maxHeaderSize: MAX_HEAD_BYTES,
      keepAliveTimeout: MAX_IDLE_MS,
      keepAliveMaxTimeout: MAX_IDLE_MS,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  /** For a WebSocket's handshake. */
  get dispatcher(): Client {
    return this.#client;
  }

  exchange(request: Request, handler: ResponseHandler): Promise<void> {
    return new Promise((resolve, reject) => {
      // When the handler has had enough or throws, the rest of the response is not worth waiting for.
      const stopUnless = (wantsMore: boolean): void => {
        if (wantsMore) return;
        resolve();
        this.socket.destroy();
      };
      const [bytesBefore, { socket }] = [this.socket.bytesRead, this];
      let hasHead = false;
      this.#client.dispatch(request, {
        onRequestStart: () => {},
        onResponseStart: (_, status, fields) => {
          hasHead = status >= 200;
          if (hasHead) stopUnless(handler.onHead(status, headerListOf(fields), false));
        },
        onResponseData: (_, chunk) => stopUnless(handler.onData(chunk)),
        onResponseEnd: () => resolve(),
        onResponseError: (_, error) => {
          const isInHead = !hasHead && socket.bytesRead > bytesBefore;
          reject(isParserRefusal(error, isInHead) ? new MalformedResponseError() : error);
        },
      });
    });
  }
}

function isParserRefusal(error: Error, isInHead: boolean): boolean {
  const { HTTPParserError, HeadersOverflowError, ResponseContentLengthMismatchError, SocketError } = undici.errors;
  if (error instanceof HTTPParserError || error instanceof HeadersOverflowError) return true;
  // These also stand for a body that broke off, or for a server that closed without a word.
  return isInHead && (error instanceof SocketError || error instanceof ResponseContentLengthMismatchError);
}

/** The connections that wait for a next request, by route. */
export class IdleConnections {
  readonly #byRoute = new Map<string, Connection[]>();
  #count = 0;

  take(route: string): Connection | undefined {
    const idle = this.#byRoute.get(route);
    const connection = idle?.pop();
    if (!connection) return undefined;
    this.#count--;
    if (idle?.length === 0) this.#byRoute.delete(route);
    return connection.socket.destroyed ? this.take(route) : connection;
  }

  put(route: string, connection: Connection): void {
    if (connection.socket.destroyed) return;
    if (!this.#byRoute.get(route)?.push(connection)) this.#byRoute.set(route, [connection]);
    this.#count++;
    this.trim(MAX_IDLE_CONNECTIONS);
  }

  /** Closes those that have waited longest. */
  trim(maxCount: number): void {
    while (this.#count > maxCount) {
      const [[route, idle]] = this.#byRoute;
      for (const { socket } of idle) socket.destroy();
      this.#count -= idle.length;
      this.#byRoute.delete(route);
    }
  }
}

function headerListOf(fields: Record<string, string | string[] | undefined>): HeaderList {
  return Object.entries(fields).flatMap(([name, values = []]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}
