import type { Analyzer, Term } from '../../shared/analysis/types.ts';
import { FIELD_COUNT, TEXT_FIELD } from '../../shared/index-format/fields.ts';
import { LABEL_KINDS, labelForm, labelStem, labelWords } from '../../shared/index-format/labels.ts';
import { findLiterals } from '../../shared/index-format/literals.ts';
import type { Document } from '../../shared/messages/document.ts';
import { labelsOf } from './document-labels.ts';

export interface ReservedTerm extends Term {
  /** `doc * FIELD_COUNT + field` and the position, in turn and in order. */
  tokens: number[];
}

/** Collects the terms of a segment that are no words: labels and literals. */
export class ReservedTerms {
  readonly #analyzer: Analyzer;
  readonly #terms = new Map<string, ReservedTerm>();
  /** Most labels of a manual recur, such as `Description` or `toString`. */
  readonly #labelTerms = new Map<string, ReservedTerm | null>();

  constructor(analyzer: Analyzer) {
    this.#analyzer = analyzer;
  }

  get terms(): ReservedTerm[] {
    return [...this.#terms.values()];
  }

  /** Documents come in order. */
  add(doc: number, document: Document): void {
    const labels = labelsOf(document);
    for (const [field, kind] of LABEL_KINDS.entries()) {
      for (const label of labels) {
        const term = label.kind === kind && this.#labelTerm(label.text, document.lang);
        if (term) addOnce(term, doc * FIELD_COUNT + field, label.position);
      }
    }
    for (const text of [document.title, document.text]) {
      for (const { form } of findLiterals(text)) addOnce(this.#term(form, form), doc * FIELD_COUNT + TEXT_FIELD, 0);
    }
  }

  #labelTerm(text: string, lang: string): ReservedTerm | null {
    const key = `${lang} ${text}`;
    let term = this.#labelTerms.get(key);
    if (term === undefined) {
      const words = labelWords(this.#analyzer, text, lang);
      term = words.length === 0 ? null : this.#term(labelForm(this.#analyzer, text), labelStem(words));
      this.#labelTerms.set(key, term);
    }
    return term;
  }

  #term(form: string, stem: string): ReservedTerm {
    const key = `${form}\0${stem}`;
    const term = this.#terms.get(key) ?? { id: -1, form, stem, tokens: [] };
    this.#terms.set(key, term);
    return term;
  }
}

/** A hit leads to the first of a page's equal labels, so the others are not kept. */
function addOnce({ tokens }: ReservedTerm, slot: number, position: number): void {
  if (tokens.at(-2) !== slot) tokens.push(slot, position);
}
