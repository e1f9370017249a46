import type { Analyzer } from '../../../shared/analysis/types.ts';
import { REQUEST_TIMEOUT_MS } from '../limits.ts';
import type { Hit } from '../types.ts';
import type { Searchable } from './search-site.ts';
import type { MessageName } from './words/words.ts';

const SAMPLE_TITLES = 500;
const MAX_TITLE_CHARS = 100;
const WORD = /^(?:[\p{L}\p{M}]{3,16}|\p{Script=Han}{2})$/u;
/** Such as "Chapter 12.", which many titles share and nobody looks for. */
const NUMBERING = /^\p{L}+\s(?:\d+|[ivx]+|[a-z])[.:]/u;
const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });

/** What the search page shows before there is a query. */
export interface Overview {
  total: number;
  examples: { query: string; meaning: MessageName }[];
}

/** Gives a function that makes the overview for visitors of a language, once for each commit. */
export function overviewsOf(index: Searchable): (lang: string) => Promise<Overview> {
  const known = new Map<string, { snapshot: string; overview: Overview }>();
  return async (lang) => {
    const snapshot = await index.snapshotId();
    const last = known.get(lang);
    const overview = last?.snapshot === snapshot ? last.overview : await makeOverview(index, lang);
    known.set(lang, { snapshot, overview });
    return overview;
  };
}

/** Shows each piece of query syntax with words of the index's titles, in the visitor's language if it has any. */
async function makeOverview(index: Searchable, lang: string): Promise<Overview> {
  const common = { rank: 'none', match: 'all', snippets: false, timeoutMs: REQUEST_TIMEOUT_MS } as const;
  const { total, facets = {} } = await index.search('*', { ...common, limit: 0, facets: ['lang', 'site'] });
  if (total === 0) return { total, examples: [] };
  const { value } = facets.lang.find((one) => one.value === lang) ?? facets.lang[0];
  const { hits } = await index.search('*', { ...common, limit: SAMPLE_TITLES, filters: { lang: value } });
  const { words, pairs } = frequentIn(hits, await index.analyzer());
  const [first] = words;
  // Its neighbour might never come without the first word, and excluding it would leave nothing.
  const apart = words.find(
    (word) => !pairs.some((pair) => pair.includes(word) && pair.includes(first)) && word !== first,
  );
  const [second = first, third = apart, fourth = first] = words.slice(1).filter((word) => word !== apart);
  const long = words.find((word) => word.length > 6) ?? first;
  const site = facets.site.length > 1 ? facets.site[0].value : undefined;
  const candidates: [MessageName, string | undefined][] = [
    ['tipPhrase', pairs[0] && `"${pairs[0]}"`],
    ['tipWithout', apart && `${first} -${apart}`],
    ['tipEither', third && `${second} OR ${third}`],
    ['tipPrefix', long && `${[...long].slice(0, Math.ceil(long.length * 0.6)).join('')}*`],
    ['tipTitle', fourth && `title:${fourth}`],
    ['tipSite', site && `site:${site}`],
  ];
  const examples: Overview['examples'] = [];
  for (const [meaning, query] of candidates) {
    if (query && (await index.search(query, { ...common, limit: 0 })).total > 0) examples.push({ query, meaning });
  }
  return { total, examples };
}

/** The words of titles, and their pairs of neighbours, each by falling frequency. */
function frequentIn(hits: Hit[], analyzer: Analyzer): { words: string[]; pairs: string[] } {
  const [words, pairs]: string[][] = [[], []];
  for (const { title, lang } of hits) {
    const text = title.slice(0, MAX_TITLE_CHARS).toLowerCase().replace(NUMBERING, '');
    let previous: Intl.SegmentData | undefined;
    for (const part of segmenter.segment(text)) {
      if (part.segment === ' ') continue;
      const isWord = WORD.test(part.segment) && !analyzer.isFunctionWord(analyzer.fold(part.segment), lang);
      if (isWord) words.push(part.segment);
      if (isWord && previous) pairs.push(text.slice(previous.index, part.index + part.segment.length));
      previous = isWord ? part : undefined;
    }
  }
  return { words: byFrequency(words), pairs: byFrequency(pairs) };
}

function byFrequency(texts: string[]): string[] {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([text]) => text);
}
