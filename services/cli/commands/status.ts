import type { Command } from 'commander';
import { describeFate, FATE_KINDS, type Fate } from '../../../shared/messages/fate.ts';
import { queuesOf, STAGE_OF_QUEUE, type Status, type UrlListing } from '../../../shared/messages/reports.ts';
import { argumentOrLine, oneOf, repeated, wholeNumber } from '../flags.ts';
import { withCrawldex } from '../session.ts';
import { grouped, megabytes, print, printJson, say, table } from '../terminal.ts';

export function defineStatus(program: Command): void {
  const command = program.command('status').description('documents, sizes and queues');
  command.action(() =>
    withCrawldex(command, async ({ crawldex, flags }) => {
      const status = await crawldex.status();
      await (flags.json || !process.stdout.isTTY ? printJson(status) : print(...statusLines(status)));
    }),
  );
}

export function defineWhy(program: Command): void {
  const command = program
    .command('why')
    .description('what became of a URL, and what linked to it')
    .argument('<url>', '- for standard input');
  command.action((url: string) =>
    withCrawldex(command, async ({ crawldex, flags }) => {
      const story = await crawldex.why(await argumentOrLine(url, 'URL'));
      if (flags.json) return printJson(story);
      const rows = Object.entries({
        searchable: story.searchable ? 'yes' : 'no',
        'linked from': story.linkedFrom,
        depth: story.depth,
        fetched: story.fetchedAt,
        'crawl of': story.seeds.slice(0, 5).join(', ') || null,
      }).flatMap(([name, value]) => (value === null ? [] : [['', name, String(value)]]));
      await print(`${story.url}: ${story.reason}`, ...table(rows));
    }),
  );
}

export function defineUrls(program: Command): void {
  const command = program.command('urls').description('the known URLs, with what became of each');
  command
    .option('--crawl <crawl>', 'only those of one crawl: its seed URL or id')
    .option('--host <host>', 'only those of one host that some crawl wants')
    .option('--fate <fate>', 'only one fate, such as out-of-scope or robots; repeatable', repeated)
    .addOption(oneOf('--kind <kind>', 'only the fates of one kind', FATE_KINDS))
    .option('--limit <n>', 'how many (default: 100)', wholeNumber(1, 10_000))
    .option('--offset <n>', 'how many to pass over', wholeNumber())
    .action((listing: UrlListing) =>
      withCrawldex(command, async ({ crawldex, flags }) => {
        const { total, urls } = await crawldex.urls(listing);
        if (flags.json) return printJson({ total, urls });
        await print(...table(urls.map(({ url, reason }) => [url, reason])));
        if (total === 0) say('There is no such URL.');
        else if (urls.length < total)
          say(`These are ${grouped(urls.length)} of ${grouped(total)}: see --limit and --offset.`);
      }),
    );
}

export function defineFailures(program: Command): void {
  const command = program.command('failures').description('the URLs and documents that failed, with their causes');
  command
    .option('--fate <cause>', 'only one cause, such as not-found or timeout')
    .option('--limit <n>', 'how many', wholeNumber(1), 100)
    .action((options: { fate?: Fate; limit: number }) =>
      withCrawldex(command, async ({ crawldex, flags }) => {
        const failures = await crawldex.failures(options);
        if (flags.json) return printJson(failures);
        if (!failures.length) say('Nothing has failed.');
        for (const { id, fate, detail, linkedFrom } of failures) {
          await print(
            id,
            `  ${fate}: ${detail || describeFate(fate)}`,
            ...(linkedFrom ? [`  linked from ${linkedFrom}`] : []),
          );
        }
      }),
    );
}

function statusLines(status: Status): string[] {
  const { documents, copies, pending, failed, crawls, indexBytes, storedBytes, rawBytes, reindexing, model } = status;
  const totals = [
    ['documents', `${grouped(documents)}${copies ? `, and ${grouped(copies)} copies of them` : ''}`],
    ['pending', `${grouped(pending)}${reindexing ? ', while the index is rebuilt' : ''}`],
    ['failed', grouped(failed)],
    ['crawls', grouped(crawls)],
    ...(model ? [['model', model]] : []),
    ['size', `index ${megabytes(indexBytes)}, stored text ${megabytes(storedBytes)}, raw ${megabytes(rawBytes)}`],
  ];
  const rows = queuesOf(status).map(([name, queue]) => {
    const { backlog, waiting, active, done, workers } = queue;
    const advice = backlog && !workers ? `start one: crawldex worker ${STAGE_OF_QUEUE[name]}` : '';
    return [name, backlog, waiting + active, done, queue.failed, workers, advice];
  });
  return [...table(totals), '', ...table([['queue', 'backlog', 'jobs', 'done', 'failed', 'workers', ''], ...rows])];
}
