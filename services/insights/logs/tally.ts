import { createKeywordTokenizer, type KeywordOptions } from './keywords.ts';
import { NumberList } from './number-list.ts';
import { MAX_STRING_CHARS, StringTable } from './string-table.ts';

export type QueryCount = { query: string; count: number };
export type KeywordCount = { word: string; count: number };
export type UserKeywordCount = { user: string } & KeywordCount;

/**
 * Exact counts of a log's searches. A row takes 8 bytes; each distinct user, query and keyword is held once, and each
 * distinct query is cut once. Lists come highest count first, and equal counts in order of first appearance.
 */
export class SearchTally {
  readonly #cut: (query: string) => string[];
  readonly #users = new StringTable();
  readonly #queries = new StringTable();
  readonly #words = new StringTable();
  readonly #queryCounts = new NumberList();
  /** The words of query `q` end at `#wordEnds[q]` in `#queryWords`. */
  readonly #queryWords = new NumberList();
  readonly #wordEnds = new NumberList();
  /** A user's rows form a chain from the last to the first. Both hold a row plus one. */
  readonly #lastRows = new NumberList();
  readonly #previousRows = new NumberList();
  readonly #rowQueries = new NumberList();
  readonly #hours = new Array<number>(24).fill(0);
  readonly #ranks = new Map<number, number>();

  constructor(options: KeywordOptions) {
    this.#cut = createKeywordTokenizer(options);
  }

  get rows(): number {
    return this.#rowQueries.length;
  }

  get users(): number {
    return this.#users.size;
  }

  /** Returns the query's id. */
  addSearch(userName: string, queryText: string, hour: number): number {
    const user = this.#users.idOf(userName);
    const query = this.#queries.idOf(queryText);
    if (query === this.#wordEnds.length) {
      for (const word of this.#cut(queryText)) this.#queryWords.push(this.#words.idOf(word.slice(0, MAX_STRING_CHARS)));
      this.#wordEnds.push(this.#queryWords.length);
    }
    const previous = this.#lastRows.get(user);
    this.#previousRows.push(previous);
    this.#rowQueries.push(query);
    this.#lastRows.add(user, this.rows - previous);
    this.#queryCounts.add(query, 1);
    this.#hours[hour]++;
    return query;
  }

  addClick(rank: number): void {
    this.#ranks.set(rank, (this.#ranks.get(rank) ?? 0) + 1);
  }

  /** `counts` go by the queries' ids. */
  *queries(top: number, counts = this.#queryCounts): Iterable<QueryCount> {
    for (const id of counts.highest(top)) yield { query: this.#queries.textOf(id), count: counts.get(id) };
  }

  *keywords(top: number): Iterable<KeywordCount> {
    const counts = new NumberList();
    for (let query = 0, at = 0; query < this.#queries.size; query++) {
      for (; at < this.#wordEnds.get(query); at++) counts.add(this.#queryWords.get(at), this.#queryCounts.get(query));
    }
    for (const id of counts.highest(top)) yield { word: this.#words.textOf(id), count: counts.get(id) };
  }

  /** With no limit they come user by user instead, since all of them may not fit in memory. */
  *userKeywords(top: number): Iterable<UserKeywordCount> {
    const counts = this.#countUserKeywords();
    for (const [user, word, count] of top === Number.POSITIVE_INFINITY ? counts : highest(counts, top)) {
      yield { user: this.#users.textOf(user), word: this.#words.textOf(word), count };
    }
  }

  /** The hours of the day that have searches, in order. */
  hours(): { hour: number; count: number }[] {
    return this.#hours.map((count, hour) => ({ hour, count })).filter(({ count }) => count > 0);
  }

  clicksByRank(): { rank: number; count: number }[] {
    return [...this.#ranks].map(([rank, count]) => ({ rank, count })).sort((a, b) => a.rank - b.rank);
  }

  *#countUserKeywords(): Iterable<Counted> {
    const counts = new Uint32Array(this.#words.size);
    for (let user = 0; user < this.users; user++) {
      const words: number[] = [];
      for (let row = this.#lastRows.get(user); row > 0; row = this.#previousRows.get(row - 1)) {
        const query = this.#rowQueries.get(row - 1);
        for (let at = query === 0 ? 0 : this.#wordEnds.get(query - 1); at < this.#wordEnds.get(query); at++) {
          const word = this.#queryWords.get(at);
          if (counts[word]++ === 0) words.push(word);
        }
      }
      for (const word of words.sort((a, b) => counts[b] - counts[a] || a - b)) {
        yield [user, word, counts[word]];
        counts[word] = 0;
      }
    }
  }
}

type Counted = [user: number, word: number, count: number];

function highest(items: Iterable<Counted>, top: number): Counted[] {
  let best: Counted[] = [];
  let toBeat = 0;
  const trimmed = () => best.sort((a, b) => b[2] - a[2]).slice(0, top);
  for (const item of items) {
    if (item[2] <= toBeat || best.push(item) < 2 * top) continue;
    best = trimmed();
    toBeat = best[top - 1][2];
  }
  return trimmed();
}
