import { setTimeout as sleep } from 'node:timers/promises';
import { refuseNewerFormat, UsageError } from '../errors/errors.ts';
import type { RedisClient } from '../redis/client.ts';
import { RecentSearches } from './recent-searches.ts';

const FORMAT = 1;
const DAY_MS = 86_400_000;
const MAX_BUFFERED = 10_000;
const MAX_VISITOR_CHARS = 64;
const MAX_QUERY_CHARS = 256;
const MAX_URL_CHARS = 2048;
/** Shorter than anyone takes to click, so a click follows its query even when two servers record them. */
const WRITE_DELAY_MS = 100;
const FLUSH_TIMEOUT_MS = 3000;
const PAGE_ENTRIES = 2000;

export interface QueryEvent {
  /** A random id, never an address. */
  visitor: string;
  query: string;
  /** How many hits it had. */
  total: number;
}

export interface ClickEvent {
  visitor: string;
  query: string;
  /** From 1. */
  rank: number;
  url: string;
}

/** `time` is in milliseconds since 1970. `order` counts a visitor's clicks for one query, from 1. */
export type QueryLogEntry =
  ({ type: 'query'; time: number } & QueryEvent) | ({ type: 'click'; time: number; order: number } & ClickEvent);

export interface QueryLogOptions {
  /** Default 30. */
  retentionDays?: number;
  /** The oldest entries beyond about this many are dropped. Default 1,000,000. */
  maxEntries?: number;
}

/** The number is a query's total, or the rank of a click, which has a URL. */
type Stored = [format: number, visitor: string, query: string, number: number, url?: string];

/** The queries and clicks of visitors, in one Redis stream. Recording never waits and never throws. */
export class QueryLog {
  /** Events lost because Redis failed or fell behind, or because they made no sense. */
  dropped = 0;
  readonly #redis: RedisClient;
  readonly #key: string;
  readonly #retentionMs: number;
  readonly #maxEntries: number;
  #buffer: string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #writing = Promise.resolve();

  constructor(redis: RedisClient, namespace: string, options: QueryLogOptions = {}) {
    const { retentionDays = 30, maxEntries = 1_000_000 } = options;
    if (!(retentionDays > 0 && retentionDays <= 36_500)) {
      throw new UsageError(`The search log's retention must be above 0 and at most 36500 days, not ${retentionDays}`);
    }
    this.#redis = redis;
    this.#key = `${namespace}:query-log`;
    this.#retentionMs = Math.ceil(retentionDays * DAY_MS);
    this.#maxEntries = maxEntries;
  }

  recordQuery({ visitor, query, total }: QueryEvent): void {
    if (Number.isInteger(total) && total >= 0) this.#record(visitor, query, total);
    else this.dropped++;
  }

  recordClick({ visitor, query, rank, url }: ClickEvent): void {
    if (Number.isInteger(rank) && rank >= 1 && typeof url === 'string') this.#record(visitor, query, rank, url);
    else this.dropped++;
  }

  /** Writes what is buffered. It gives up waiting after a few seconds, so that a dead Redis holds up no shutdown. */
  async flush(): Promise<void> {
    await Promise.race([this.#write(), sleep(FLUSH_TIMEOUT_MS, undefined, { ref: false })]);
  }

  /** What is within the retention period, oldest first. */
  async *entries(): AsyncIterable<QueryLogEntry> {
    await this.flush();
    const searches = new RecentSearches<{ clicks: number }>();
    for (let start = String(this.#oldestTime()); ; ) {
      const page = await this.#redis.xrange(this.#key, start, '+', 'COUNT', PAGE_ENTRIES);
      for (const [id, [, json]] of page) {
        const [format, visitor, query, number, url]: Stored = JSON.parse(json);
        refuseNewerFormat('The search log', format, FORMAT);
        const event = { time: Number.parseInt(id, 10), visitor, query };
        if (url === undefined) yield { type: 'query', ...event, total: number };
        else {
          const order = ++searches.find(event, () => ({ clicks: 0 })).clicks;
          yield { type: 'click', ...event, rank: number, order, url };
        }
        start = `(${id}`;
      }
      if (page.length < PAGE_ENTRIES) return;
    }
  }

  #record(visitor: string, query: string, number: number, url?: string): void {
    const text = typeof query === 'string' ? cut(query.trim(), MAX_QUERY_CHARS).replace(/\s+/g, ' ') : '';
    if (text === '' || typeof visitor !== 'string' || this.#buffer.length >= MAX_BUFFERED) {
      this.dropped++;
      return;
    }
    const stored: Stored = [FORMAT, cut(visitor, MAX_VISITOR_CHARS), text, number];
    if (url !== undefined) stored.push(cut(url, MAX_URL_CHARS));
    this.#buffer.push(JSON.stringify(stored));
    this.#timer ??= setTimeout(() => this.#write(), WRITE_DELAY_MS).unref();
  }

  /** One write at a time: while Redis stalls, events stay in the bounded buffer and not in the client's queue. */
  #write(): Promise<void> {
    this.#writing = this.#writing.then(async () => {
      clearTimeout(this.#timer);
      this.#timer = undefined;
      const batch = this.#buffer;
      this.#buffer = [];
      if (batch.length > 0) this.dropped += await this.#append(batch).catch(() => batch.length);
    });
    return this.#writing;
  }

  /** Returns how many entries Redis refused. */
  async #append(batch: string[]): Promise<number> {
    const pipeline = this.#redis.pipeline();
    for (const json of batch) pipeline.xadd(this.#key, 'MAXLEN', '~', this.#maxEntries, '*', 'e', json);
    pipeline.xtrim(this.#key, 'MINID', this.#oldestTime()).pexpire(this.#key, this.#retentionMs);
    const replies = (await pipeline.exec()) ?? [];
    return replies.slice(0, batch.length).filter(([error]) => error).length;
  }

  #oldestTime(): number {
    return Math.max(0, Date.now() - this.#retentionMs);
  }
}

function cut(text: string, maxChars: number): string {
  return text.length > maxChars ? text.slice(0, maxChars).replace(/[\ud800-\udbff]$/, '') : text;
}
