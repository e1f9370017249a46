import type { Command } from 'commander';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import type { Fate } from '../../../shared/messages/fate.ts';
import { withSemanticFlags, withUserAgent } from '../flags.ts';
import { progressLine } from '../progress.ts';
import { withCrawldex } from '../session.ts';
import { count, grouped, print, printJson } from '../terminal.ts';

export function defineRetry(program: Command): void {
  const command = withUserAgent(program.command('retry').description('try again what failed'));
  command
    .option('--fate <cause>', 'only one cause, such as timeout')
    .action(({ fate, userAgent }: { fate?: Fate; userAgent?: string }) =>
      withCrawldex(
        command,
        async ({ crawldex, flags, signal }) => {
          const result = await crawldex.retry({ fate, signal, onProgress: progressLine('page') });
          if (flags.json) return printJson(result);
          await print(
            result.retried
              ? `Tried ${grouped(result.retried)} again. Failed now: ${grouped(result.failed)}.`
              : 'There is nothing to try again.',
          );
        },
        { userAgent },
      ),
    );
}

export function defineDelete(program: Command): void {
  const command = program
    .command('delete')
    .description('remove documents')
    .argument('[id...]', 'ids, or URLs of pages; - for one a line on standard input');
  command.option('--site <host>', 'every document of a host').action((ids: string[], { site }: { site?: string }) => {
    if (!ids.length && !site) throw new UsageError('Name the ids or URLs to delete, or a host with --site');
    return withCrawldex(command, async ({ crawldex, flags, signal }) => {
      const deleted = await crawldex.delete({ ids: await withStandardInput(ids), site }, { signal });
      await (flags.json ? printJson({ deleted }) : print(`Deleted ${count(deleted, 'document')}.`));
    });
  });
}

async function withStandardInput(ids: string[]): Promise<string[]> {
  if (!ids.includes('-')) return ids;
  const { readText } = await import('../../../shared/text-files/read-lines.ts');
  const lines = (await readText('-')).split('\n').filter((line) => line.trim());
  return [...ids.filter((id) => id !== '-'), ...lines];
}

export function defineReindex(program: Command): void {
  const command = program
    .command('reindex')
    .description('rebuild the index from the stored pages, with the present settings');
  withSemanticFlags(command).action(() =>
    withCrawldex(
      command,
      async ({ crawldex, flags, signal }) => {
        const result = await crawldex.reindex({ signal, onProgress: progressLine() });
        if (flags.json) return printJson(result);
        await print(
          `Rebuilt the index in ${result.seconds.toFixed(1)} s. It has ${count(result.documents, 'document')}.`,
        );
      },
      { upgrades: false },
    ),
  );
}

export function defineVerify(program: Command): void {
  const command = program.command('verify').description('check the stores for damage, and against each other');
  command.action(() =>
    withCrawldex(
      command,
      async ({ crawldex, flags }) => {
        const result = await crawldex.verify();
        const { ok, batches, records, damage } = result;
        if (flags.json) await printJson(result);
        else if (ok)
          await print(
            `No damage in the index, or in ${count(records, 'record')} of ${count(batches, 'raw batch', 'raw batches')}.`,
          );
        else await print(...damage.flatMap(({ problem, remedy }) => [problem, `  ${remedy}`]));
        if (!ok) throw new CrawldexError(`Found ${count(damage.length, 'problem')}`);
      },
      { upgrades: false },
    ),
  );
}
