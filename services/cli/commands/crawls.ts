import type { Command } from 'commander';
import { UsageError } from '../../../shared/errors/errors.ts';
import { troubleOf } from '../../../shared/messages/reports.ts';
import { listCommand, wholeNumber } from '../flags.ts';
import { sameIndex, withCrawldex } from '../session.ts';
import { print, printJson, say, table } from '../terminal.ts';

const ACTIONS = [
  ['pause', 'stop fetching until it is resumed', 'Paused'],
  ['resume', 'queue the rest of a paused or cancelled crawl', 'Resumed'],
  ['refresh', 'queue its known URLs again', 'Queued a refresh of'],
  ['allow-removals', 'queue a refresh that may remove most of its pages', 'Queued a refresh of'],
  ['cancel', 'stop it and its schedule, and keep its pages', 'Cancelled'],
  ['delete', 'remove it, and the pages that no other crawl holds', 'Deleted'],
] as const;

export function defineCrawls(program: Command): void {
  const crawls = program.command('crawls').description('list, pause, resume, refresh, cancel or delete crawls');
  const list = listCommand(crawls).description('the crawls, latest first');
  list
    .option('--limit <n>', 'how many', wholeNumber(1), 100)
    .option('--offset <n>', 'how many to pass over', wholeNumber(), 0)
    .action((listing: { limit: number; offset: number }) =>
      withCrawldex(list, async ({ crawldex, flags }) => {
        const found = await crawldex.crawls(listing);
        if (flags.json) return printJson(found);
        if (!found.total) return say(`There is no crawl yet: "crawldex crawl URL${sameIndex(flags)}" starts one.`);
        const rows = found.crawls.map(({ id, state, pages, queued, failed, seed, options }) => [
          id,
          state,
          pages,
          queued,
          failed,
          options.every ?? '',
          seed,
        ]);
        await print(...table([['id', 'state', 'pages', 'queued', 'failed', 'every', 'seed'], ...rows]));
        for (const crawl of found.crawls) {
          const trouble = troubleOf(crawl);
          if (trouble) say(`${crawl.seed}: ${trouble.advice}`);
        }
      }),
    );
  for (const [action, description, done] of ACTIONS) {
    const command = crawls.command(action).description(description).argument('<crawl...>', 'its seed URL or id');
    command.action((names: string[]) =>
      withCrawldex(command, async ({ crawldex, flags }) => {
        for (const name of names) {
          if (!(await crawldex.crawlInfo(name))) {
            throw new UsageError(`There is no crawl of ${name}: "crawldex crawls${sameIndex(flags)}" lists them`);
          }
        }
        for (const name of new Set(names)) {
          await crawldex.controlCrawl(name, action);
          if (!flags.json) await print(`${done} ${name}`);
        }
        if (flags.json) await printJson({ action, crawls: names });
        const needsFetcher =
          ['resume', 'refresh', 'allow-removals'].includes(action) && !(await crawldex.status()).queues.fetch.workers;
        if (needsFetcher) say(`No fetcher runs: "crawldex serve${sameIndex(flags)}" runs every stage.`);
      }),
    );
  }
}
