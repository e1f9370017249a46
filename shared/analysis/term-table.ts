import type { Term } from './types.ts';

/** Above this, `trimCache` forgets all terms. */
const MANY_TERMS = 400_000;

/** Makes equal terms one object, and numbers them. */
export class TermTable {
  /** Nearly every form has one stem, which this finds without joining two strings. */
  #firstByForm = new Map<string, Term>();
  #others = new Map<string, Term>();
  #count = 0;

  get isLarge(): boolean {
    return this.#count > MANY_TERMS;
  }

  termOf(form: string, stem: string): Term {
    const first = this.#firstByForm.get(form);
    if (first?.stem === stem) return first;
    const [terms, key] = first ? [this.#others, `${form}\0${stem}`] : [this.#firstByForm, form];
    let term = terms.get(key);
    if (!term) {
      term = { id: this.#count++, form, stem };
      terms.set(key, term);
    }
    return term;
  }

  clear(): void {
    this.#firstByForm.clear();
    this.#others.clear();
    this.#count = 0;
  }
}

/** The stem of a word that has no other forms. */
export function identityStem(form: string): string {
  return `:${form}`;
}
