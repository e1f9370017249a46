import { createRequire } from 'node:module';
import { fold } from '../fold.ts';
import { byLanguage } from './language-code.ts';

/** The `stopword` package's English list has verbs such as get and make, which matter in a manual. */
const ENGLISH = `a about am an and are as at be been being but by can could did do does for from had has have he her him
  his how i if in into is it its me my no nor not of on or our she should so such than that the their them then there
  these they this those to us was we were what when where which who whom whose why will with would you your aren't can't couldn't
  didn't doesn't don't i'd i'll i'm i've isn't shouldn't wasn't we're won't wouldn't you're`;

/** Language codes, each with the package's name for its list. */
const LISTS =
  byLanguage(`af:afr ar:ara bg:bul bn:ben br:bre ca:cat cs:ces da:dan de:deu el:ell eo:epo es:spa et:est eu:eus fa:fas fi:fin
  fr:fra ga:gle gl:glg gu:guj he:heb hi:hin hr:hrv hu:hun hy:hye id:ind it:ita ja:jpn ko:kor ku:kur lt:lit lv:lav mr:mar
  ms:msa my:mya nl:nld no:nob pl:pol pt:por ro:ron ru:rus sk:slk sl:slv sv:swe sw:swa th:tha tl:tgl tr:tur uk:ukr ur:urd
  vi:vie zh:zho`);

const require = createRequire(import.meta.url);
const english = new Set(ENGLISH.split(/\s+/));
const loaded = new Map<string, ReadonlySet<string>>();

/** The forms of a language's function words. An unknown language is taken for English, as it is in stemming. */
export function functionWordsOf(language: string): ReadonlySet<string> {
  const name = LISTS.get(language);
  if (!name) return english;
  let words = loaded.get(name);
  if (!words) {
    const lists: Record<string, string[]> = require('stopword');
    words = new Set(lists[name]?.map(fold));
    loaded.set(name, words);
  }
  return words;
}
