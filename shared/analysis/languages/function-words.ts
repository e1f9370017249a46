import { createRequire } from 'node:module';
import { fold } from '../fold.ts';
import { byLanguage } from './language-code.ts';

/** The `stopword` package's English list has verbs such as get and make, which matter in a manual. */
const ENGLISH = `a about am an and are as at be been being but by can could did do does for from had has have he her him
  his how i if in into is it its me my no nor not of on or our she should so such than that the their them then there
  these they this those to us was we were what when where which who whom whose why will with would you your aren't can't couldn't
  didn't doesn't don't i'd i'll i'm i've isn't shouldn't wasn't we're won't wouldn't you're`;

/** Its German list has nouns such as Recht and Zeit. */
const GERMAN = `aber als am an auch auf aus bei beim bin bis bist da damit dann das dass dein dem den denn der des die dies
  diese diesem diesen dieser dieses du durch ein eine einem einen einer eines er es für habe haben hat hatte ich ihm ihn
  ihr ihre im in ins ist kann kein keine können man mein meine meinem meinen meiner mich mir mit muss nach nicht noch ob
  oder sein seine sich sie sind so soll über um und uns unter vom von vor wann war waren warum was weil welche welcher
  welches wenn wer werden wie wir wird wo wurde zu zum zur`;

/** Language codes, each with the package's name for its list. */
const LISTS =
  byLanguage(`af:afr ar:ara bg:bul bn:ben br:bre ca:cat cs:ces da:dan el:ell eo:epo es:spa et:est eu:eus fa:fas fi:fin
  fr:fra ga:gle gl:glg gu:guj he:heb hi:hin hr:hrv hu:hun hy:hye id:ind it:ita ja:jpn ko:kor ku:kur lt:lit lv:lav mr:mar
  ms:msa my:mya nl:nld no:nob pl:pol pt:por ro:ron ru:rus sk:slk sl:slv sv:swe sw:swa th:tha tl:tgl tr:tur uk:ukr ur:urd
  vi:vie zh:zho`);

const require = createRequire(import.meta.url);
const setOf = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/).map(fold));
const english = setOf(ENGLISH);
const loaded = new Map([['de', setOf(GERMAN)]]);

/** The forms of a language's function words. An unknown language is taken for English, as it is in stemming. */
export function functionWordsOf(language: string): ReadonlySet<string> {
  const name = LISTS.get(language);
  let words = loaded.get(language);
  if (!words && name) {
    const lists: Record<string, string[]> = require('stopword');
    words = new Set(lists[name]?.map(fold));
    loaded.set(language, words);
  }
  return words ?? english;
}
