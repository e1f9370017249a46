import { CrawldexError, checkString, UsageError } from '../../../shared/errors/errors.ts';
import type { QueryLog } from '../../../shared/query-log/query-log.ts';
import { RecentSearches } from '../../../shared/query-log/recent-searches.ts';
import { nameOfPath, placeOfLine } from '../../../shared/text-files/problem.ts';
import { type RowNotes, SkippedRows } from '../skipped-rows.ts';
import type { KeywordOptions } from './keywords.ts';
import { NumberList } from './number-list.ts';
import { readSogouLog } from './read-sogou.ts';
import { type KeywordCount, type QueryCount, SearchTally, type UserKeywordCount } from './tally.ts';

const DEFAULT_TOP = 20;
const PROGRESS_ROWS = 10_000;

export interface LogReportOptions extends KeywordOptions {
  /** The length of each list of queries or keywords. Default 20. */
  top?: number;
  /** Of a file. Default: detected. */
  encoding?: string;
  onProgress?: (rows: number) => void;
}

export interface LogReport extends RowNotes {
  /** The good rows of a file, or the searches in crawldex's own log. */
  rows: number;
  users: number;
  queries: QueryCount[];
  keywords: KeywordCount[];
  userKeywords: UserKeywordCount[];
  /** Only the hours that have searches. For crawldex's own log they are in local time. */
  hours: { hour: number; count: number }[];
  clicksByRank: { rank: number; count: number }[];
  /** Searches that found nothing. A SogouQ file has only clicks, so there this list and the next are empty. */
  noHits: QueryCount[];
  /** Searches that had hits, of which the visitor opened none. */
  noClicks: QueryCount[];
}

/** A log that has been read. Its lists can be streamed at any length. */
export interface CountedLog {
  tally: SearchTally;
  skipped: SkippedRows;
  noHits: NumberList;
  noClicks: NumberList;
}

export async function reportQueryLog(
  log: Pick<QueryLog, 'entries'>,
  options: LogReportOptions = {},
): Promise<LogReport> {
  return summarize(await countQueryLog(log, options), options.top);
}

/** Reports on a file in the SogouQ format, or on `-`. */
export async function reportLogFile(path: string, options: LogReportOptions = {}): Promise<LogReport> {
  checkString("The log's path", path);
  return summarize(await countLogFile(path, options), options.top);
}

export async function countQueryLog(log: Pick<QueryLog, 'entries'>, options: LogReportOptions): Promise<CountedLog> {
  const counted = startCounting(options);
  const { tally, noHits, noClicks } = counted;
  const searches = new RecentSearches<{ isClicked: boolean; unclicked: number[] }>();
  for await (const entry of log.entries()) {
    const search = searches.find(entry, () => ({ isClicked: false, unclicked: [] }));
    if (entry.type === 'click') {
      tally.addClick(entry.rank);
      search.isClicked = true;
      for (const query of search.unclicked.splice(0)) noClicks.add(query, -1);
      continue;
    }
    const query = tally.addSearch(entry.visitor, entry.query, new Date(entry.time).getHours());
    if (entry.total === 0) noHits.add(query, 1);
    else if (!search.isClicked) {
      noClicks.add(query, 1);
      search.unclicked.push(query);
    }
    if (tally.rows % PROGRESS_ROWS === 0) options.onProgress?.(tally.rows);
  }
  return counted;
}

export async function countLogFile(path: string, options: LogReportOptions): Promise<CountedLog> {
  const counted = startCounting(options);
  const { tally, skipped } = counted;
  for await (const rows of readSogouLog(path, skipped.warnings.about(path), options.encoding)) {
    for (const row of rows) {
      if ('reason' in row) skipped.add({ place: placeOfLine(path, row.number), reason: row.reason });
      else {
        tally.addSearch(row.user, row.query, row.hour);
        tally.addClick(row.rank);
      }
    }
    options.onProgress?.(tally.rows);
  }
  if (tally.rows === 0 && skipped.badRows > 0) {
    throw new CrawldexError(`No row of ${nameOfPath(path)} is in the SogouQ format${skipped.describeFirst()}`);
  }
  return counted;
}

export function summarize({ tally, skipped, noHits, noClicks }: CountedLog, top = DEFAULT_TOP): LogReport {
  return {
    rows: tally.rows,
    users: tally.users,
    ...skipped.notes,
    queries: [...tally.queries(top)],
    keywords: [...tally.keywords(top)],
    userKeywords: [...tally.userKeywords(top)],
    hours: tally.hours(),
    clicksByRank: tally.clicksByRank(),
    noHits: [...tally.queries(top, noHits)],
    noClicks: [...tally.queries(top, noClicks)],
  };
}

function startCounting({ top = DEFAULT_TOP, ...options }: LogReportOptions): CountedLog {
  if (!Number.isInteger(top) || top < 1) throw new UsageError(`top must be a whole number from 1, not ${top}`);
  const tally = new SearchTally(options);
  return { tally, skipped: new SkippedRows(), noHits: new NumberList(), noClicks: new NumberList() };
}
