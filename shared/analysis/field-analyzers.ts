import { refuseUnreadFiles } from './check-settings.ts';
import { DefaultAnalyzer } from './default/default-analyzer.ts';
import type { FieldAnalyzer } from './field-analyzer.ts';
import { createChineseSegmenter } from './jieba.ts';
import { type AnalysisChain, compileSchema } from './schema/chain.ts';
import { SchemaAnalyzer } from './schema/schema-analyzer.ts';
import type { AnalysisSettings } from './settings.ts';
import { TermTable } from './term-table.ts';

/** The analyzer of each field. They share one table of terms. */
export class FieldAnalyzers {
  readonly #terms = new TermTable();
  readonly #default: FieldAnalyzer;
  readonly #chainOf: ((field: string) => AnalysisChain | undefined) | undefined;
  readonly #byChain = new Map<AnalysisChain, FieldAnalyzer>();

  constructor(settings: AnalysisSettings) {
    refuseUnreadFiles(settings);
    const userWords = settings.jieba?.userDictionary;
    this.#chainOf = settings.schema && compileSchema(settings.schema);
    this.#default = new DefaultAnalyzer(this.#terms, {
      stemming: settings.stemming ?? true,
      segmentChinese: createChineseSegmenter(Array.isArray(userWords) ? userWords : []),
      jiebaMode: settings.jieba?.mode ?? 'search',
    });
  }

  of(field: string): FieldAnalyzer {
    const chain = this.#chainOf?.(field);
    if (!chain) return this.#default;
    const analyzer = this.#byChain.get(chain) ?? new SchemaAnalyzer(chain, this.#terms);
    this.#byChain.set(chain, analyzer);
    return analyzer;
  }

  trimCache(): void {
    if (!this.#terms.isLarge) return;
    this.#terms.clear();
    for (const analyzer of [this.#default, ...this.#byChain.values()]) analyzer.clear();
  }
}
