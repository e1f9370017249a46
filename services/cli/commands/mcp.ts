import type { Command } from 'commander';
import { UsageError } from '../../../shared/errors/errors.ts';
import { withCrawldex } from '../session.ts';
import { say } from '../terminal.ts';

export function defineMcp(program: Command): void {
  const command = program
    .command('mcp')
    .description('answer an AI assistant over MCP, on standard input and output')
    .option('--allow-crawl', 'let the assistant start crawls')
    .option('--allow-private', 'let those crawls fetch from private addresses');
  command.action(({ allowCrawl, allowPrivate }: { allowCrawl?: boolean; allowPrivate?: boolean }) => {
    if (allowPrivate && !allowCrawl) throw new UsageError('--allow-private needs --allow-crawl');
    return withCrawldex(
      command,
      async ({ crawldex, signal }) => {
        if (process.stdin.isTTY)
          say('Waiting for MCP messages. An assistant runs this command itself: see docs/assistants.md.');
        const crawling = allowCrawl ? { allowPrivate, startWorkers: () => crawldex.work() } : undefined;
        await (await import('../../mcp/stdio.ts')).serveOverStdio(crawldex, crawling, signal);
      },
      { heedsSignal: true, makesData: allowCrawl },
    );
  });
}
