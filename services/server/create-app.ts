import { STATUS_CODES } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { type FastifyReply, fastify } from 'fastify';
import { CrawldexError, codeOf, messageOf } from '../../shared/errors/errors.ts';
import { html } from '../../shared/web/html.ts';
import { HttpError, refusal, refuse } from '../../shared/web/http-error.ts';
import { sendCard } from '../../shared/web/page.ts';
import { compileValidator, type WebApp, type ZodTypes } from '../../shared/web/web-app.ts';
import { hostGuard, isLoopback } from './host-guard.ts';
import type { ServedIndex } from './served-index.ts';

const MAX_BODY_BYTES = 100_000;
/** Room for the longest query or id, percent-encoded. */
const MAX_HEAD_BYTES = 64_000;
const REQUEST_TIMEOUT_MS = 300_000;
const DRAIN_MS = 5000;

/** A server with no routes yet, and with what all routes share: limits, the Host check and the shape of errors. */
export function createApp({ config, log }: Pick<ServedIndex, 'config' | 'log'>, host: string): WebApp {
  const app = fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    // Only the nearest proxy is believed: the client can write the rest of X-Forwarded-For.
    trustProxy: config.server.trustProxy ? (_address, hop) => hop === 0 : false,
    return503OnClosing: false,
    http: { maxHeaderSize: MAX_HEAD_BYTES },
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: MAX_HEAD_BYTES },
    frameworkErrors: (error, _request, reply) => sendError(reply, new HttpError(400, error.message)),
    clientErrorHandler(error, socket) {
      if (socket.writable) socket.write(rawRefusal(error));
      socket.destroy();
    },
  }).withTypeProvider<ZodTypes>();

  app.decorate('warn', (line: string) => log.warn(line));
  app.setValidatorCompiler(compileValidator);
  app.setSerializerCompiler(() => JSON.stringify);
  app.removeContentTypeParser('text/plain');
  // Clients often name JSON as the type of a POST or DELETE that has no body.
  const parseJson = app.getDefaultJsonParser('error', 'ignore');
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null) : parseJson(request, body, done),
  );

  const checkHost = isLoopback(host) ? hostGuard(config.server.allowedHosts ?? []) : undefined;
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    checkHost?.(request.headers.host);
    done();
  });
  app.setErrorHandler((error, _request, reply) => sendError(reply, error));
  app.setNotFoundHandler(({ method, url, headers }, reply) => {
    const path = url.split('?', 1)[0].slice(0, 200);
    if (path.startsWith('/api/') || !headers.accept?.includes('text/html')) {
      return sendError(reply, new HttpError(404, `There is no route ${method} ${path}; /openapi.json lists them`));
    }
    return sendCard(
      reply.code(404),
      'Not found',
      html`<p>There is no such page. <a href="/">Go to the search.</a></p>`,
    );
  });
  return app;
}

function sendError(reply: FastifyReply, error: unknown): FastifyReply {
  const body = { error: refuse(reply, error) };
  return reply.type('application/json; charset=utf-8').send(body);
}

/** For what Node's parser refuses before there is a request. */
function rawRefusal(error: Error): string {
  const reasons: Record<string, [number, string]> = {
    HPE_HEADER_OVERFLOW: [431, `The URL and headers may have ${MAX_HEAD_BYTES} bytes`],
    ERR_HTTP_REQUEST_TIMEOUT: [408, 'The request took too long to arrive'],
  };
  const [status, message] = reasons[codeOf(error) ?? ''] ?? [400, 'This is not valid HTTP; percent-encode the URL'];
  const body = JSON.stringify({ error: refusal(status, message) });
  const head = `content-type: application/json\r\ncontent-length: ${body.length}\r\nconnection: close`;
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${head}\r\n\r\n${body}`;
}

/** Gives the address to open. */
export async function listen(app: WebApp, host: string, port: number, portFlag: string): Promise<string> {
  await app.ready();
  try {
    await app.listen({ host, port });
  } catch (error) {
    await app.close();
    const reasons: Record<string, string> = {
      EADDRINUSE: `the port is in use; choose another with ${portFlag}`,
      EACCES: `that port needs more rights; choose one from 1024 up with ${portFlag}`,
      EADDRNOTAVAIL: 'this machine has no such address; check --host',
    };
    throw new CrawldexError(`Cannot listen on ${host}:${port}: ${reasons[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
  const name = host === '0.0.0.0' || host === '::' ? 'localhost' : isIPv6(host) ? `[${host}]` : host;
  return `http://${name}:${(app.server.address() as AddressInfo).port}`;
}

/** Lets requests end, and cuts off those that take long. Browsers also hold connections that never had one. */
export async function drain(app: WebApp): Promise<void> {
  const timer = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
  await app.close().finally(() => clearTimeout(timer));
}
