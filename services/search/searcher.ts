import { parseWrittenSynonyms, type SynonymRule } from '../../shared/analysis/synonym-file.ts';
import type { Analyzer } from '../../shared/analysis/types.ts';
import { type Curation, ruleOf } from '../../shared/curation/curation.ts';
import type { SnapshotSource } from '../../shared/index-format/reader-types.ts';
import { answer } from './answer.ts';
import type { SearchContext } from './context.ts';
import { IndexView } from './index-view.ts';
import type { Meaning } from './meaning/meaning.ts';
import { checkCount, checkText, readOptions } from './options.ts';
import { Pins } from './pins/pins.ts';
import { Synonyms } from './query/synonyms.ts';
import { markTexts } from './snippets/mark-texts.ts';
import { MAX_SUGGESTIONS, suggest } from './suggest.ts';
import { TimeBudget } from './time-budget.ts';
import type { Highlight, SearchOptions, SearchResult, TermInfo, VocabularyOptions, VocabularyRow } from './types.ts';
import { describeTerm, listVocabulary } from './vocabulary.ts';

export interface SearcherOptions {
  /** The text of a synonym file in Solr's format. */
  synonyms?: string;
  /** Told of each line of that file that does nothing. */
  warn?: (message: string) => void;
}

/** Answers queries from the latest snapshot of an index. Keep one for long: it caches what it works out for words. */
export class Searcher {
  /** Set while the index has a model. */
  meaning: Meaning | undefined;
  readonly #source: SnapshotSource;
  readonly #analyzer: Analyzer;
  readonly #fileRules: SynonymRule[];
  #synonyms: Synonyms | undefined;
  #pins: Pins | undefined;
  #view: IndexView | undefined;

  /** It trims the analyzer's cache, so give it an analyzer that indexes nothing. */
  constructor(source: SnapshotSource, analyzer: Analyzer, { synonyms, warn }: SearcherOptions = {}) {
    this.#source = source;
    this.#analyzer = analyzer;
    this.#fileRules = synonyms ? parseWrittenSynonyms(synonyms, warn) : [];
    this.curate({ synonyms: [], pins: [] });
  }

  /** Later queries have these pins, and these synonyms beside those of the file. */
  curate({ synonyms, pins }: Curation): void {
    const rules = [...this.#fileRules, ...synonyms.map(ruleOf)];
    this.#synonyms = rules.length > 0 ? new Synonyms(rules, this.#analyzer) : undefined;
    this.#pins = pins.length > 0 ? new Pins(pins) : undefined;
  }

  async search(query: string, options: SearchOptions = {}): Promise<SearchResult> {
    const start = performance.now();
    checkText(query);
    const settings = readOptions(options);
    const result = await this.#read((context) => answer(context, query, settings, this.meaning), settings.timeoutMs);
    result.tookMs = Math.round((performance.now() - start) * 100) / 100;
    return result;
  }

  /** Whole queries that complete the text's last word and have hits, the likeliest first. */
  async suggest(text: string, limit = 8, { timeoutMs }: Pick<SearchOptions, 'timeoutMs'> = {}): Promise<string[]> {
    checkText(text);
    checkCount('limit', limit, MAX_SUGGESTIONS);
    return this.#read((context) => suggest(context, text, limit), timeoutMs);
  }

  /** @internal For each text, where the query's words are in it. */
  async highlights(
    query: string,
    texts: readonly string[],
    lang: string,
    options: SearchOptions,
  ): Promise<Highlight[][]> {
    checkText(query);
    const settings = readOptions(options);
    return this.#read((context) => markTexts(context, query, settings, { texts, lang }), settings.timeoutMs);
  }

  /** A word's statistics and its documents: all of them, or the first `limit`. */
  async term(word: string, { limit }: { limit?: number } = {}): Promise<TermInfo> {
    checkText(word);
    if (limit !== undefined) checkCount('limit', limit);
    return this.#read((context) => describeTerm(context, word, limit));
  }

  async terms(options: VocabularyOptions = {}): Promise<VocabularyRow[]> {
    return this.#read((context) => listVocabulary(context, options));
  }

  #read<Result>(work: (context: SearchContext) => Promise<Result>, timeoutMs?: number): Promise<Result> {
    this.#analyzer.trimCache();
    return this.#source.withSnapshot(async (snapshot) => {
      if (this.#view?.snapshot !== snapshot) {
        const opened = await IndexView.open(snapshot, this.#view);
        // Queries that waited together share the first view, and so its cache.
        if (this.#view?.snapshot !== snapshot) this.#view = opened;
      }
      return work({
        view: this.#view,
        budget: new TimeBudget(timeoutMs),
        analyzer: this.#analyzer,
        synonyms: this.#synonyms,
        pins: this.#pins,
      });
    });
  }
}
