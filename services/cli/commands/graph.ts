import { once } from 'node:events';
import type { Command } from 'commander';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import type { PairFilter } from '../../insights/graph/count-pairs.ts';
import type { Edges } from '../../insights/graph/edge-list.ts';
import type { PageOrder } from '../../insights/graph/page-rank.ts';
import type { GraphFileOptions } from '../../insights/graph/read-graph.ts';
import { type CommonFlags, oneOf, wholeNumber } from '../flags.ts';
import { progressText } from '../progress.ts';
import { emitRows, printTable } from '../reports.ts';
import { withCrawldex } from '../session.ts';
import { count, printJson, say } from '../terminal.ts';

type GraphFlags = CommonFlags & Pick<GraphFileOptions, 'format' | 'encoding'> & { out?: string };

export function defineGraph(program: Command): void {
  const graph = program.command('graph').description('common neighbours, PageRank and related pages');
  const common = withGraphFile(graph.command('common').description('the pairs of nodes that share out-neighbours'))
    .option('--min <n>', 'the fewest that a pair must share', wholeNumber(1), 1)
    .option('--unlinked', 'only pairs with no edge between them, in either direction')
    .option('--top <k>', "only each node's best k partners", wholeNumber(1))
    .option('--threads <n>', 'in this process; 0 leaves it to "worker graph" (default: a core each)', wholeNumber())
    .option('--out <dir>', 'write pairs.csv there');
  common.action((file: string | undefined) => countCommon(common, file, common.optsWithGlobals()));

  const top = withGraphFile(graph.command('top').description('the pages with the highest PageRank, or the most links'))
    .addOption(oneOf('--by <order>', 'what to order by', ['pagerank', 'inlinks']).default('pagerank'))
    .option('--limit <n>', 'how many', wholeNumber(1), 20)
    .option('--out <dir>', 'write pages.csv there');
  top.action((file: string | undefined) => listTop(top, file, top.optsWithGlobals()));

  const related = graph.command('related').description('the pages that are linked together with one').argument('<url>');
  related.option('--limit <n>', 'how many', wholeNumber(1, 10), 10).action((id: string, { limit }: { limit: number }) =>
    withCrawldex(related, async ({ crawldex, flags, signal }) => {
      const page = (await crawldex.document(id)) ?? (URL.canParse(id) && (await crawldex.document(new URL(id).href)));
      if (!page) throw new CrawldexError(`${id} is not in the index; "crawldex why" tells what became of a URL`);
      const { refreshLinkInsights, relatedPages } = await import('../../app/insights.ts');
      await refreshLinkInsights(crawldex, { signal });
      const pages = await relatedPages(crawldex, page.id, limit);
      if (flags.json) return printJson(pages);
      if (pages.length === 0) say('No page is related to it: it is site navigation, or is never linked with another.');
      await printTable(pages.map(({ id, score }) => [score.toFixed(3), id]));
    }),
  );
}

/** `worker graph`. It runs until a signal, which is no failure. */
export function workOnGraphs(command: Command): Promise<void> {
  if (command.opts().metricsPort !== undefined) throw new UsageError('The graph worker has no metrics');
  return withCrawldex(
    command,
    async ({ crawldex, signal }) => {
      const stopped = once(signal, 'abort');
      const worker = await (await import('../../app/insights.ts')).startGraphWorker(crawldex);
      say('The graph worker is running');
      await stopped;
      await worker.close();
    },
    { heedsSignal: true, makesData: true },
  );
}

function withGraphFile(command: Command): Command {
  return command
    .argument('[file]', "a directed graph; - for standard input (default: the links between the index's pages)")
    .addOption(
      oneOf('--format <format>', 'an edge on each line (default), or a node and its targets', ['edges', 'adjacency']),
    )
    .option('--encoding <name>', 'of the file (default: detected)');
}

function countCommon(
  command: Command,
  file: string | undefined,
  flags: GraphFlags & PairFilter & { threads?: number },
) {
  const show = progressText();
  return withCrawldex(
    command,
    async ({ crawldex, signal }) => {
      const { commonNeighbours } = await import('../../app/insights.ts');
      const batches = commonNeighbours(crawldex, {
        ...flags,
        graph: file,
        signal,
        onRead(edges) {
          signal.throwIfAborted();
          show(`Read ${count(edges, 'edge')}`);
        },
        onProgress({ done, resumed, partitions }) {
          if (done === 0 && resumed > 0) say(`Going on from an earlier run, which did ${count(resumed, 'partition')}.`);
          // On a terminal, the pairs themselves show the progress.
          if (!process.stdout.isTTY || flags.out) show(`Counted ${done} of ${count(partitions, 'partition')}`);
        },
      });
      await emitRows({ name: 'pairs', columns: ['a', 'b', 'count'], batches }, flags);
    },
    { heedsSignal: true, makesData: file !== undefined },
  );
}

async function listTop(
  command: Command,
  file: string | undefined,
  flags: GraphFlags & { by: PageOrder; limit: number },
) {
  const [{ buildGraph }, { collectLinks }, { rankPages }, { readGraph }] = await Promise.all([
    import('../../insights/graph/build-graph.ts'),
    import('../../insights/graph/edge-list.ts'),
    import('../../insights/graph/page-rank.ts'),
    import('../../insights/graph/read-graph.ts'),
  ]);
  async function list(edges: Edges): Promise<void> {
    const pages = rankPages(buildGraph(edges, { keepLoops: false }), flags.limit)[flags.by];
    if (flags.json || flags.out !== undefined) {
      return emitRows({ name: 'pages', columns: ['id', 'pagerank', 'inlinks'], batches: [pages] }, flags);
    }
    const rows = pages.map(({ id, pagerank, inlinks }) => [pagerank.toPrecision(4), inlinks, id]);
    await printTable([['pagerank', 'inlinks', 'page'], ...rows]);
  }
  if (file === undefined)
    return withCrawldex(command, async ({ crawldex }) => list(await collectLinks(crawldex.links())));
  const show = progressText();
  await list(await readGraph(file, { ...flags, onRead: (edges) => show(`Read ${count(edges, 'edge')}`) }));
}
