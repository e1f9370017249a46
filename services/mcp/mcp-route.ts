import type { McpHttpHandler } from '@modelcontextprotocol/server';
import type { FastifyRequest } from 'fastify';
import { HttpError } from '../../shared/web/http-error.ts';
import { bearerOf, refuseOtherSites, type TokenAuth } from '../../shared/web/token-auth.ts';
import type { WebApp } from '../../shared/web/web-app.ts';
import type { AssistedIndex } from './assisted-index.ts';

/** MCP over Streamable HTTP. It keeps no sessions, so any process can answer any request. */
export function mcpRoute(app: WebApp, index: AssistedIndex, access: { admin: TokenAuth; search?: TokenAuth }): void {
  const { admin, search } = access;
  let loading: Promise<McpHttpHandler> | undefined;
  app.addHook('preClose', async () => (await loading)?.close());
  app.addHook('onRequest', (request, reply, done) => {
    if (request.headers.origin !== undefined) refuseOtherSites(request);
    // With no search token anyone may search, but a token that is sent must be right.
    if (!search && bearerOf(request) !== undefined) admin.hook.call(app, request, reply, done);
    else done();
  });

  app.route({
    method: ['POST', 'GET', 'DELETE'],
    url: '/mcp',
    async handler(request, reply) {
      // A batch would count as one request against the rate limit. The protocol has had none since June 2025.
      if (Array.isArray(request.body)) throw new HttpError(400, 'Send one message in each request');
      const gone = new AbortController();
      reply.raw.once('close', () => gone.abort());
      loading ??= loadHandler(index);
      const authInfo = admin.hasToken(request) ? { token: '', clientId: 'admin', scopes: [] } : undefined;
      return (await loading).fetch(webRequestOf(request, gone.signal), { parsedBody: request.body, authInfo });
    },
  });
}

async function loadHandler(index: AssistedIndex): Promise<McpHttpHandler> {
  const [{ createMcpHandler }, { createMcpServer }] = await Promise.all([
    import('@modelcontextprotocol/server'),
    import('./mcp-server.ts'),
  ]);
  return createMcpHandler(({ authInfo }) => createMcpServer(index, authInfo && {}));
}

function webRequestOf({ method, headers }: FastifyRequest, signal: AbortSignal): Request {
  const pairs = Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Request('http://localhost/mcp', { method, headers: pairs, signal });
}
