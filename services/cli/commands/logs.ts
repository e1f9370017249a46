import type { Command } from 'commander';
import { UsageError } from '../../../shared/errors/errors.ts';
import { streamChunks } from '../../../shared/runtime/chunks.ts';
import type { KeywordOptions } from '../../insights/logs/keywords.ts';
import type { CountedLog, LogReport } from '../../insights/logs/report.ts';
import { type CommonFlags, repeated, wholeNumber } from '../flags.ts';
import { progressText } from '../progress.ts';
import { prepareFolder, printTable, sayLeftOut, writeCsv } from '../reports.ts';
import { withCrawldex } from '../session.ts';
import { count, print, printJson, say } from '../terminal.ts';

const MAX_TOP = 1_000_000;
const RANKS_SHOWN = 10;

interface ReportFlags extends CommonFlags {
  top?: number;
  out?: string;
  encoding?: string;
  userDictionary?: string;
  drop?: string[];
  dropFile?: string;
  replace?: string[];
  replaceFile?: string;
}

export function defineLogs(program: Command): void {
  const command = program
    .command('logs')
    .description('report on what people search for')
    .command('report')
    .description('top queries and keywords, searches by hour, searches with no hit or no click')
    .argument('[file]', "a log in the SogouQ format; - for standard input (default: the search page's own log)");
  command
    .option('--top <n>', 'the length of each list (default: 20, and all rows in CSV files)', wholeNumber(1, MAX_TOP))
    .option('--out <dir>', 'also write each list as a CSV file')
    .option('--encoding <name>', 'of the file (default: detected)')
    .option('--user-dictionary <file>', "Chinese words to keep whole, in jieba's format")
    .option('--drop <words>', 'keywords not to count, with commas between them; repeatable', repeated)
    .option('--drop-file <file>', 'the same, a word on each line')
    .option('--replace <from=to>', 'count one keyword as another; repeatable', repeated)
    .option('--replace-file <file>', 'the same, a pair on each line')
    .action((file: string | undefined) => report(command, file, command.optsWithGlobals()));
}

async function report(command: Command, file: string | undefined, flags: ReportFlags): Promise<void> {
  const { countLogFile, countQueryLog, summarize } = await import('../../insights/logs/report.ts');
  const show = progressText();
  const onProgress = (rows: number) => show(`Read ${count(rows, 'row')}`);
  const options = { ...(await keywordOptions(flags)), encoding: flags.encoding, onProgress };
  if (flags.out !== undefined) await prepareFolder(flags.out);

  async function finish(counted: CountedLog): Promise<void> {
    sayLeftOut(counted.skipped.notes);
    const summary = summarize(counted, flags.top);
    if (flags.out !== undefined) await writeLists(flags.out, counted, flags.top, file === undefined);
    await (flags.json ? printJson(summary) : printReport(summary));
  }

  if (file !== undefined) return finish(await countLogFile(file, options));
  await withCrawldex(command, async ({ crawldex }) => {
    const { QueryLog } = await import('../../../shared/query-log/query-log.ts');
    const log = new QueryLog(crawldex.redis, crawldex.namespace, {
      retentionDays: crawldex.config.server.queryLogDays,
    });
    await finish(await countQueryLog(log, options));
  });
}

async function keywordOptions(flags: ReportFlags): Promise<KeywordOptions> {
  const { readText } = await import('../../../shared/text-files/read-lines.ts');
  const linesOf = async (path?: string) => (path === undefined ? [] : (await readText(path)).split('\n'));
  const entriesOf = async (path?: string) => (await linesOf(path)).filter((line) => !/^\s*(?:#\s|$)/.test(line));
  const pairs = [...(await entriesOf(flags.replaceFile)), ...(flags.replace ?? [])].map((pair) => {
    const match = /^\s*([^\s=,]+)(?:\s*(?:=>?|,)\s*|\s+)(\S.*)$/.exec(pair);
    if (!match) throw new UsageError(`Cannot read the replacement "${pair}": write it like from=to`);
    return [match[1], match[2]];
  });
  const { analysis } = await (await import('../../../shared/config/config.ts')).loadConfig({ config: flags.config });
  return {
    userDictionary: [...(await linesOf(flags.userDictionary)), ...[analysis?.jieba?.userDictionary ?? []].flat()],
    drop: [...(await entriesOf(flags.dropFile)), ...(flags.drop ?? [])].flatMap((words) => words.split(/[,，\s]+/)),
    replace: Object.fromEntries(pairs),
  };
}

async function writeLists(
  folder: string,
  counted: CountedLog,
  limit: number | undefined,
  isOwn: boolean,
): Promise<void> {
  const { tally, noHits, noClicks } = counted;
  const top = limit ?? Number.POSITIVE_INFINITY;
  const inBatches = <Row>(rows: Iterable<Row>) => streamChunks(rows, 1000);
  await writeCsv(folder, 'queries', ['query', 'count'], inBatches(tally.queries(top)));
  await writeCsv(folder, 'keywords', ['word', 'count'], inBatches(tally.keywords(top)));
  await writeCsv(folder, 'user-keywords', ['user', 'word', 'count'], inBatches(tally.userKeywords(top)));
  await writeCsv(folder, 'hours', ['hour', 'count'], [tally.hours()]);
  await writeCsv(folder, 'clicks-by-rank', ['rank', 'count'], [tally.clicksByRank()]);
  if (isOwn) {
    await writeCsv(folder, 'no-hits', ['query', 'count'], inBatches(tally.queries(top, noHits)));
    await writeCsv(folder, 'no-clicks', ['query', 'count'], inBatches(tally.queries(top, noClicks)));
  }
  say(`Wrote the CSV files in ${folder}`);
}

async function printReport(summary: LogReport): Promise<void> {
  const byQuery = (list: LogReport['queries']) => list.map(({ count, query }) => [count, query]);
  const sections = {
    'Top queries': byQuery(summary.queries),
    'Top keywords': summary.keywords.map(({ count, word }) => [count, word]),
    'Top keywords by user': summary.userKeywords.map(({ count, user, word }) => [count, user, word]),
    'Searches by hour': summary.hours.map(({ count, hour }) => [count, `${String(hour).padStart(2, '0')}:00`]),
    'Searches with no hit': byQuery(summary.noHits),
    'Searches with no click': byQuery(summary.noClicks),
    'Clicks by rank': summary.clicksByRank.slice(0, RANKS_SHOWN).map(({ count, rank }) => [count, `rank ${rank}`]),
  };
  await print(`${count(summary.rows, 'search', 'searches')} by ${count(summary.users, 'user')}`);
  for (const [heading, rows] of Object.entries(sections)) {
    if (rows.length === 0) continue;
    await print('', heading);
    await printTable(rows);
  }
}
