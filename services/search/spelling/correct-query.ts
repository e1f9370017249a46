import type { Analyzer } from '../../../shared/analysis/types.ts';
import { SEARCH_LIMITS } from '../limits.ts';
import { plainQuery } from '../query/parse.ts';
import { type PlannedWord, planQuery } from '../query/plan.ts';
import type { LoadedQuery } from '../rank/loaded-query.ts';
import { scoreTarget } from '../rank/scored-target.ts';
import { correctWord } from './correct-word.ts';
import { switchLayout } from './keyboard.ts';

/** A query with more unknown words than this is not misspelled: it is about something else. */
const MAX_UNKNOWN_WORDS = 8;
/** Letters, and the punctuation keys that hold Russian letters. */
const LETTER_KEY = /[\p{L}`~[\]{};',.<>]/u;

interface Edit {
  start: number;
  end: number;
  text: string;
}

/** The query with the words that no document has put right and its syntax kept, or undefined if nothing can be. */
export async function correctQuery(text: string, query: LoadedQuery, analyzer: Analyzer): Promise<string | undefined> {
  const { words } = query.plan;
  const unknown = words.filter((word) => query.scored(word.target).docs.count === 0);
  // A correction may be longer than what it replaces, and must not carry the query over a limit.
  const isHuge = words.length > SEARCH_LIMITS.queryWords / 2;
  if (unknown.length === 0 || isHuge) return undefined;

  const switched = await Promise.all(unknown.map((word) => switchWord(text, word, query, analyzer)));
  const misspelled = unknown.filter((word, at) => !switched[at] && !word.isPrefix);
  const edits = switched.filter((edit) => !!edit);
  // Short words on the wrong layout often happen to be words. Where the others are all switched, so are they.
  if (misspelled.length === 0 && edits.length > 0) {
    const short = words.filter(
      (word) => word.end - word.start <= 2 && isLatin(text, word) === isLatin(text, unknown[0]),
    );
    edits.push(
      ...(await Promise.all(short.map((word) => switchWord(text, word, query, analyzer)))).filter((edit) => !!edit),
    );
  }
  for (const { start, end } of misspelled.length <= MAX_UNKNOWN_WORDS ? misspelled : []) {
    const correction = await correctWord(query.view.snapshot, analyzer.fold(text.slice(start, end)));
    if (correction) edits.push({ start, end, text: correction.text });
  }
  const corrected = applyEdits(text, edits);
  return corrected === text ? undefined : corrected;
}

function isLatin(text: string, { start }: PlannedWord): boolean {
  return /[a-z]/i.test(text[start]);
}

/** The word as its keys read on the other layout, if the index has that. */
async function switchWord(
  text: string,
  word: PlannedWord,
  { view }: LoadedQuery,
  analyzer: Analyzer,
): Promise<Edit | undefined> {
  let { start, end } = word;
  while (start > 0 && LETTER_KEY.test(text[start - 1])) start--;
  while (end < text.length && LETTER_KEY.test(text[end])) end++;
  // Punctuation at the end is a letter if that makes a word, and else it is punctuation.
  for (const to of new Set([end, word.end])) {
    const switched = switchLayout(text.slice(start, to));
    if (!/^\p{L}{1,40}$/u.test(switched)) continue;
    const syntax = { ...plainQuery(switched), kind: word.isPrefix ? ('prefix' as const) : ('phrase' as const) };
    const [target] = planQuery(syntax, { analyzer, langs: view.snapshot.langs, synonyms: undefined }).shown;
    if (target && (await scoreTarget(view, target)).docs.count > 0) return { start, end: to, text: switched };
  }
  return undefined;
}

/** Of edits that overlap, the first counts. */
function applyEdits(text: string, edits: Edit[]): string {
  let edited = '';
  let done = 0;
  for (const edit of edits.sort((a, b) => a.start - b.start)) {
    if (edit.start < done) continue;
    edited += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return edited + text.slice(done);
}
