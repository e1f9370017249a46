import type { Command } from 'commander';
import { UsageError } from '../../../shared/errors/errors.ts';
import {
  type Hit,
  MATCH_MODES,
  RANK_MODES,
  SEARCH_MODES,
  type SearchOptions,
  type SearchResult,
  SORT_ORDERS,
} from '../../search/types.ts';
import { argumentOrInput, oneOf, repeated, wholeNumber } from '../flags.ts';
import { emitRows } from '../reports.ts';
import { type Session, sameIndex, withCrawldex } from '../session.ts';
import { count, grouped, print, printable, printJson, say, styled, table, wrapped, write } from '../terminal.ts';

interface SearchFlags extends Omit<SearchOptions, 'facets' | 'filters'> {
  facet?: string[];
  filter?: string[];
  queries?: string;
  format?: 'trec';
}

function withRanking(command: Command, defaultMatch: string): Command {
  return command
    .addOption(oneOf('--match <mode>', `which documents match (default: ${defaultMatch})`, MATCH_MODES))
    .addOption(oneOf('--rank <mode>', 'how they are ranked (default: bm25)', RANK_MODES))
    .addOption(
      oneOf(
        '--mode <mode>',
        'by words, by meaning or by both (default: hybrid with vectors and --match auto)',
        SEARCH_MODES,
      ),
    );
}

const INDENT = '   ';
const MAX_ALTERNATES = 3;

export function defineSearch(program: Command): void {
  const command = program
    .command('search')
    .summary('search the index')
    .description(
      'Searches the index. A query may have "phrases", -exclusions, OR, (brackets), prefix*, title:, site: and lang:.',
    )
    .argument('[query...]');
  withRanking(command, 'auto')
    .addOption(oneOf('--sort <order>', 'the order of hits (default: relevance)', SORT_ORDERS))
    .option('--limit <n>', 'how many hits (default: 10)', wholeNumber())
    .option('--offset <n>', 'how many hits to pass over', wholeNumber())
    .option('--after <next>', 'go on from the "next" of an earlier JSON answer')
    .option('--facet <name>', 'count hits by site, lang, type or an imported field; repeatable', repeated)
    .option('--filter <name=value>', "keep only hits with a facet's value; repeatable", repeated)
    .option('--explain', 'show what each term and field added to a score')
    .option('--no-snippets', 'leave snippets out')
    .option('--queries <file>', 'run each query of a JSON Lines file of _id and text')
    .option('--encoding <name>', 'of that file (default: detected)')
    .addOption(oneOf('--format <format>', 'for --queries', ['trec']))
    // So that an exclusion needs no quotes.
    .allowUnknownOption()
    .action((words: string[], { facet, filter, queries, format, ...rest }: SearchFlags) => {
      const unknown = words.find((word) => /^--[a-z][\w-]*(?:=|$)/.test(word));
      if (unknown && !process.argv.includes('--')) throw new UsageError(`unknown option '${unknown}'`);
      if (queries ? words.length : !words.length || format)
        throw new UsageError('Give either a query, or --queries FILE for a TREC run');
      const options = { ...rest, facets: facet, filters: filter && filtersOf(filter) };
      return withCrawldex(command, (session) =>
        queries ? runQueries(session, queries, options) : search(session, words.join(' '), options),
      );
    });
}

export function defineEval(program: Command): void {
  const command = program.command('eval').description('measure the ranking on queries with known answers');
  withRanking(command, 'any')
    .requiredOption('--queries <file>', 'JSON Lines of _id and text')
    .requiredOption('--qrels <file>', 'query id, document id and grade, tab-separated')
    .option('--encoding <name>', 'of those files (default: detected)')
    .action(({ queries, qrels, ...options }: SearchOptions & { queries: string; qrels: string }) =>
      withCrawldex(command, async ({ crawldex, flags }) => {
        const { evaluate } = await import('../../search/evaluate/evaluate.ts');
        const result = await evaluate(crawldex, { queries, qrels }, options);
        if (result.missingQueries)
          say(
            `${count(result.missingQueries, 'judged query is', 'judged queries are')} not in ${queries}, and score 0.`,
          );
        if (flags.json) return printJson(result);
        const measures = {
          'nDCG@10': result.ndcgAt10,
          MAP: result.map,
          'MRR@10': result.mrrAt10,
          'recall@100': result.recallAt100,
        };
        const rows = Object.entries(measures).map(([name, value]) => [name, value.toFixed(4)]);
        await print(...table([['queries', String(result.queries)], ...rows]));
      }),
    );
}

async function runQueries({ crawldex, flags }: Session, path: string, options: SearchOptions): Promise<void> {
  const { runRows, trecRun } = await import('../../search/evaluate/trec-run.ts');
  if (flags.json) {
    const batches = runRows(crawldex, path, options);
    return emitRows({ name: 'run', columns: ['query', 'id', 'rank', 'score'], batches }, { json: true });
  }
  for await (const lines of trecRun(crawldex, path, options)) await write(lines);
}

async function search({ crawldex, flags }: Session, query: string, options: SearchOptions): Promise<void> {
  const result = await crawldex.search(await argumentOrInput(query), options);
  if (!result.total && !(await crawldex.documentCount())) {
    const { index, data, redis } = crawldex.config;
    say(
      `The index "${index}"${redis ? '' : ` in ${data}`} is empty: "crawldex crawl URL${sameIndex(flags)}" fills it.`,
    );
  }
  if (flags.json) return printJson(result);
  await print(...headLines(result));
  for (const [place, hit] of result.hits.entries()) await write(formatHit(hit, (options.offset ?? 0) + place + 1));
  for (const [name, counts] of Object.entries(result.facets ?? {})) {
    await print('', `${name}:`, ...table(counts.map(({ value, count: hits }) => ['', hits, value])));
  }
}

function filtersOf(pairs: string[]): Record<string, string[]> {
  const filters = new Map<string, string[]>();
  for (const pair of pairs) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new UsageError(`Write --filter like lang=en, not "${pair}"`);
    filters.set(name, [...(filters.get(name) ?? []), value]);
  }
  return Object.fromEntries(filters);
}

function headLines({ total, totalIsExact, corrected, relaxed }: SearchResult): string[] {
  return [
    ...(corrected === null ? [] : [`Showing hits for: ${corrected}`]),
    ...(relaxed ? ['Some of these hits lack a word.'] : []),
    total ? (totalIsExact ? count(total, 'hit') : `At least ${grouped(total)} hits`) : 'No hits',
  ];
}

function formatHit(hit: Hit, rank: number): string {
  const { id, link, title, score, snippet, highlights, alternates, missing, explanation = [] } = hit;
  const section = hit.section.filter((heading) => heading !== title);
  const parts = explanation.map((part) => [
    `+${part.score.toFixed(4)}`,
    part.kind,
    part.term,
    part.field ?? '',
    `count ${+part.count.toFixed(2)}`,
    `idf ${part.idf.toFixed(4)}`,
  ]);
  const dim = (line: string): string => styled('dim', printable(line));
  const dimLines = (text: string): string[] => wrapped(text, [], INDENT.length).map(dim);
  const others = alternates.slice(0, MAX_ALTERNATES).map(({ url }) => url);
  const lines = [
    ...(title || link ? [styled('link', printable(link ?? id))] : []),
    ...dimLines(section.join(' › ')),
    ...wrapped(snippet, highlights, INDENT.length),
    ...(missing ? dimLines(`Without: ${missing.join(', ')}`) : []),
    ...others.map((url) => dim(`Also: ${url}`)),
    ...table(parts).map(dim),
  ];
  const [number, name] = [`${rank}. `, title || id];
  const head = wrapped(`${name} (${hit.pinned ? 'pinned' : +score.toFixed(4)})`, [[0, name.length]], number.length);
  return `\n${number}${[...head, ...lines].join(`\n${INDENT}`)}\n`;
}
