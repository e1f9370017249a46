import { floorIndex } from '../../../shared/index-format/bytes.ts';
import { FIELD_SHIFT } from '../../../shared/index-format/fields.ts';
import { forEachLine } from '../../../shared/index-format/lines.ts';
import type { Boilerplate } from './boilerplate.ts';
import type { Sites } from './sites.ts';

/** The positions that hold a site's boilerplate, for each of its pages in one segment. */
export class BoilerplateRanges {
  readonly #docs: Int32Array;
  /** Where each page's bounds start, and where the last end. */
  readonly #starts: Int32Array;
  /** The first position of a range and the first after it, in turn, each with its field. */
  readonly #bounds: Int32Array;

  /** They are kept for as long as the segment and the boilerplate are the same. */
  static of(sites: Sites, ord: number, host: string, boilerplate: Boilerplate) {
    const { segments, cache } = sites.view.snapshot;
    const read = async () => {
      const docs = sites.pages[ord]?.bySite.get(host) ?? new Int32Array(0);
      return new BoilerplateRanges(docs.toSorted(), await segments[ord].lines(), boilerplate);
    };
    return cache.load(`${segments[ord].id} ranges ${host} ${boilerplate.id}`, read, (ranges) => ranges.bytes);
  }

  private constructor(docs: Int32Array, lines: readonly (string | undefined)[], { hashes }: Boilerplate) {
    const bounds: number[] = [];
    this.#docs = docs;
    this.#starts = new Int32Array(docs.length + 1);
    for (const [at, doc] of docs.entries()) {
      const first = bounds.length;
      forEachLine(lines[doc] ?? '', (hash, field, from, to) => {
        if (!hashes.has(hash)) return;
        const base = field << FIELD_SHIFT;
        if (bounds.length > first && bounds[bounds.length - 1] === base + from) bounds[bounds.length - 1] = base + to;
        else bounds.push(base + from, base + to);
      });
      this.#starts[at + 1] = bounds.length;
    }
    this.#bounds = Int32Array.from(bounds);
  }

  get bytes(): number {
    return 2 * this.#docs.byteLength + this.#bounds.byteLength;
  }

  /** A test of whether a position, with its field, is boilerplate in one of the pages. */
  inPage(localDoc: number): (position: number) => boolean {
    const at = floorIndex(this.#docs, localDoc);
    const bounds = this.#bounds.subarray(this.#starts[at], this.#starts[at + 1]);
    return (position) => floorIndex(bounds, position) % 2 === 0;
  }
}
