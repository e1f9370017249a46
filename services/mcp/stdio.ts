import { once } from 'node:events';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import type { AssistedIndex, CrawlAccess } from './assisted-index.ts';
import { createMcpServer } from './mcp-server.ts';

/** Answers on standard input and output, until the client closes its end or the signal comes. */
export async function serveOverStdio(
  index: AssistedIndex,
  crawling: CrawlAccess | undefined,
  signal: AbortSignal,
): Promise<void> {
  const server = serveStdio(() => createMcpServer(index, crawling), {
    onerror: ({ message }) => index.log.warn(`MCP: ${message.slice(0, 300)}`),
  });
  await once(process.stdin, 'end', { signal }).catch(() => {});
  await server.close();
}
