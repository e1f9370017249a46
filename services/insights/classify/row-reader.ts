import { fieldText, type Row } from '../../../shared/classifier/row-fields.ts';
import { CrawldexError, checkIterable, UsageError } from '../../../shared/errors/errors.ts';
import { copyString } from '../../../shared/runtime/bytes.ts';
import type { Warn } from '../../../shared/text-files/warnings.ts';
import { SkippedRows } from '../skipped-rows.ts';
import { type RowOrProblem, readRows } from './read-rows.ts';

const MAX_LABELS = 2000;
const PROGRESS_ROWS = 200;
const FIELDS_SHOWN = 20;

/** The path of a JSON Lines or CSV file, `-`, or the rows themselves, such as an index's documents. */
export type RowSource = string | Iterable<Row> | AsyncIterable<Row>;

export interface RowOptions {
  /** Takes only the rows whose fields have these values. */
  where?: Readonly<Record<string, string>>;
  encoding?: string;
  signal?: AbortSignal;
  onProgress?: (rows: number) => void;
}

export function checkLabelCount(count: number, field: string): void {
  if (count > MAX_LABELS) throw new UsageError(`"${field}" has over ${MAX_LABELS} different values: is it the label?`);
}

/** Goes once through the chosen rows of a source, and can then say why none was of use. */
export class RowReader {
  readonly skipped = new SkippedRows();
  /** Of the latest row, from 1, among all rows. */
  position = 0;
  readonly #source: RowSource;
  readonly #options: RowOptions;
  readonly #where: [field: string, value: string][];
  readonly #unseen: Set<string>;
  readonly #warn: Warn = this.skipped.warnings.about('');
  /** Where each label first stands, and how many rows have it. */
  readonly #labels = new Map<string, { place: string; rows: number }>();
  #firstRow: Row | undefined;
  #chosen = 0;
  #place = '';

  /** `fields` are those that will be asked for. */
  constructor(source: RowSource, options: RowOptions, fields: string[]) {
    if (typeof source !== 'string') checkIterable('Rows that are not in a file', source);
    this.#source = source;
    this.#options = options;
    this.#where = Object.entries(options.where ?? {});
    this.#unseen = new Set([...fields, ...this.#where.map(([field]) => field)]);
  }

  async *rows(): AsyncIterable<Row> {
    for await (const entry of this.#entries()) {
      this.#options.signal?.throwIfAborted();
      if (++this.position % PROGRESS_ROWS === 0) this.#options.onProgress?.(this.position);
      if ('reason' in entry) {
        this.skipped.add(entry);
        continue;
      }
      const { row } = entry;
      this.#place = entry.place;
      this.#firstRow ??= row;
      for (const field of this.#unseen) if (fieldText(row, field) !== undefined) this.#unseen.delete(field);
      if (!this.#where.every(([field, value]) => fieldText(row, field)?.trim() === value)) continue;
      this.#chosen++;
      yield row;
    }
  }

  async *labelled(field: string): AsyncIterable<{ row: Row; label: string }> {
    for await (const row of this.rows()) {
      const label = fieldText(row, field)?.trim();
      if (!label) this.skip(`it has no ${field}`);
      else if (label.includes('\n')) this.skip(`its ${field} is not one label`);
      else {
        const name = copyString(label);
        const seen = this.#labels.get(name) ?? { place: this.#place, rows: 0 };
        this.#labels.set(name, { ...seen, rows: seen.rows + 1 });
        yield { row, label: name };
      }
    }
  }

  /** Labels that differ only in letter case, accents, spacing or a full stop are likely meant as one. The rarer is named. */
  warnOfLookalikes(labels: string[]): void {
    // A label that no row has is the model's, which is not the one to change.
    const rowsOf = (label: string): number => this.#labels.get(label)?.rows ?? Number.MAX_VALUE;
    const usual = new Map<string, string>();
    for (const label of labels.toSorted((a, b) => rowsOf(b) - rowsOf(a))) {
      const key = label
        .toLowerCase()
        .normalize('NFKD')
        .replace(/[\u0300-\u036f]|(?<=\p{L})[\s_-]+(?=\p{L})|\.$/gu, '');
      const [other, place] = [usual.get(key), this.#labels.get(label)?.place];
      if (other === undefined) usual.set(key, label);
      else if (place) {
        this.#warn(
          'label',
          place,
          `"${label}" and "${other}" count as two classes: if they are one, write them alike`,
          label,
        );
      }
    }
  }

  /** Counts the latest row as bad. */
  skip(reason: string): void {
    this.skipped.add({ place: this.#place, reason });
  }

  /** Refuses a field that no row had, as it is likely misspelt. */
  checkFound(fields: string[]): void {
    const missing = fields.find((field) => this.#unseen.has(field));
    if (missing === undefined || !this.#firstRow) return;
    const names = Object.keys(this.#firstRow).slice(0, FIELDS_SHOWN).join(', ');
    throw new UsageError(`No row has the field "${missing}"; the first has: ${names}`);
  }

  checkUsed(rows: number): void {
    if (rows > 0) return;
    this.checkFound(this.#where.map(([field]) => field));
    if (this.#chosen === 0 && this.#firstRow) {
      throw new UsageError(`No row has ${this.#where.map((pair) => pair.join('=')).join(' and ')}`);
    }
    throw new CrawldexError(`There is no row to use${this.skipped.describeFirst()}`);
  }

  async *#entries(): AsyncIterable<RowOrProblem> {
    if (typeof this.#source === 'string')
      yield* readRows(this.#source, [...this.#unseen], this.#warn, this.#options.encoding);
    else for await (const row of this.#source) yield { row, place: fieldText(row, 'id') ?? `row ${this.position + 1}` };
  }
}
