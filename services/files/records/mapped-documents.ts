import type { Warn } from '../../../shared/text-files/warnings.ts';
import { isObject } from '../../../shared/text-files/wrapped-records.ts';
import { documentItem } from '../document-item.ts';
import type { ImportItem, ImportOptions } from '../import-types.ts';
import { FileDates, whyNoDate } from './dates.ts';
import { isBlank, type MappedRecord } from './key-map.ts';
import { isProperty } from './property-names.ts';

export type PlacedRecord = MappedRecord & { place: string };

/** Makes the documents of one file from its records, batch by batch. */
export class MappedDocuments {
  readonly #options: ImportOptions;
  readonly #warn: Warn;
  readonly #dates: FileDates;

  constructor(options: ImportOptions, warn: Warn) {
    this.#options = options;
    this.#warn = warn;
    this.#dates = new FileDates(options.dateOrder);
  }

  itemsOf(batch: (PlacedRecord | ImportItem)[]): ImportItem[] {
    for (const entry of batch) if ('properties' in entry) this.#dates.learn(entry.properties.date);
    return batch.map((entry) => ('properties' in entry ? this.#itemOf(entry) : entry));
  }

  #itemOf({ properties: { date: written, ...properties }, keys, rest, place }: PlacedRecord): ImportItem {
    const date = written === null ? null : this.#dates.read(written);
    const entries = new Map(rest);
    if (date === undefined && !isBlank(written)) {
      this.#warn('date', place, whyNoDate(written));
      entries.set(keys.date ?? 'date', written);
    }
    // A key that has a property's name but was not chosen for it is a field.
    const displaced = [...entries].filter(([name]) => isProperty(name));
    for (const [name] of displaced) entries.delete(name);
    if (displaced.length > 0) {
      const fields = entries.get('fields');
      entries.set('fields', { ...(isObject(fields) && fields), ...Object.fromEntries(displaced) });
    }
    const value = { ...properties, ...(date !== undefined && { date }), ...Object.fromEntries(entries) };
    return documentItem(value, this.#options, () => place);
  }
}
