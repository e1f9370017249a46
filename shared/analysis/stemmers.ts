import { createRequire } from 'node:module';
import { stemPolish } from './languages/polish-stemmer.ts';

export type Stemmer = (lowerCaseWord: string) => string;

/** Snowball's algorithms, by language code. `porter` is the older one for English. */
export const ALGORITHMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ar: 'Arabic',
    ca: 'Catalan',
    cs: 'Czech',
    da: 'Danish',
    de: 'German',
    el: 'Greek',
    en: 'English',
    es: 'Spanish',
    eu: 'Basque',
    fi: 'Finnish',
    fr: 'French',
    ga: 'Irish',
    hu: 'Hungarian',
    hy: 'Armenian',
    it: 'Italian',
    nl: 'Dutch',
    no: 'Norwegian',
    porter: 'Porter',
    pt: 'Portuguese',
    ro: 'Romanian',
    ru: 'Russian',
    sl: 'Slovene',
    sv: 'Swedish',
    ta: 'Tamil',
    tr: 'Turkish',
  }),
);

interface CompiledLibrary {
  Languages: Record<string, number | undefined>;
  Stemmer: new (language: number) => { stem: Stemmer };
}

const TRAPS_PER_MODULE = 500;
const require = createRequire(import.meta.url);
const loaded = new Map<string, Stemmer>();

/** Stemmers that the two Snowball libraries lack. */
const OTHERS: Readonly<Record<string, () => Stemmer>> = {
  bg: () => require('@orama/stemmers/bulgarian').stemmer,
  hi: () => require('@orama/stemmers/indian').stemmer,
  id: () => require('@orama/stemmers/indonesian').stemmer,
  lt: () => require('@orama/stemmers/lithuanian').stemmer,
  ne: () => require('@orama/stemmers/nepali').stemmer,
  pl: () => stemPolish,
  uk: () => require('@orama/stemmers/ukrainian').stemmer,
};

export function hasStemmer(code: string): boolean {
  return ALGORITHMS.has(code) || Object.hasOwn(OTHERS, code);
}

export function stemmerOf(code: string): Stemmer {
  let stemmer = loaded.get(code);
  if (!stemmer) {
    stemmer = OTHERS[code]?.() ?? load(ALGORITHMS.get(code) ?? code);
    loaded.set(code, stemmer);
  }
  return stemmer;
}

/** The two libraries give the same stems. The WebAssembly one is faster, and the other has more languages. */
function load(algorithm: string): Stemmer {
  const language = compiledLibrary().Languages[algorithm];
  if (language !== undefined) return compiledStemmer(language);
  const stemmer: { stem: Stemmer } = require('snowball-stemmers').newStemmer(algorithm.toLowerCase());
  return (word) => stemmer.stem(word);
}

function compiledLibrary(): CompiledLibrary {
  return require('multilingual-stemmer');
}

/** The Greek stemmer traps on a few words, such as αντιθετε. They stay whole. */
function compiledStemmer(language: number): Stemmer {
  let stemmer = new (compiledLibrary().Stemmer)(language);
  let traps = 0;
  return (word) => {
    try {
      return stemmer.stem(word);
    } catch {
      // Each trap leaks a little of the module's stack, so a new module takes over before that runs out.
      if (++traps % TRAPS_PER_MODULE === 0) {
        for (const file of ['index.js', 'index_bg.js'])
          delete require.cache[require.resolve(`multilingual-stemmer/dist/${file}`)];
        stemmer = new (compiledLibrary().Stemmer)(language);
      }
      return word;
    }
  };
}
