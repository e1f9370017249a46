import type { SegmentPages, Variant } from '../../../shared/index-format/reader-types.ts';
import type { IndexView } from '../index-view.ts';
import { BLOCK_DOCS, type DocSet, lowestBit } from '../match/doc-set.ts';
import { Site } from './site.ts';

const byView = new WeakMap<IndexView, Sites>();

/** The web pages of a snapshot, by site. Opening it costs a step for each segment, and sites are made when asked for. */
export class Sites {
  readonly view: IndexView;
  /** For each segment. */
  readonly pages: readonly (SegmentPages | undefined)[];
  readonly isEmpty: boolean;
  readonly #byHost = new Map<string, Site>();

  static of(view: IndexView): Sites | Promise<Sites> {
    return byView.get(view) ?? Sites.#open(view);
  }

  static async #open(view: IndexView): Promise<Sites> {
    const pages = await Promise.all(view.snapshot.segments.map((segment) => segment.pages()));
    const sites = byView.get(view) ?? new Sites(view, pages);
    byView.set(view, sites);
    return sites;
  }

  private constructor(view: IndexView, pages: readonly (SegmentPages | undefined)[]) {
    this.view = view;
    this.pages = pages;
    this.isEmpty = pages.every((some) => !some);
  }

  /** Undefined for a record. */
  siteOf(doc: number): Site | undefined {
    const ord = this.view.segmentOrd(doc);
    const [pages, localDoc] = [this.pages[ord], doc - this.view.docBases[ord]];
    if (!pages?.pathHashes[localDoc]) return undefined;
    const host = pages.sites.values[pages.sites.codes[localDoc]];
    let site = this.#byHost.get(host);
    if (!site) {
      site = new Site(host, this.view, this.pages);
      this.#byHost.set(host, site);
    }
    return site;
  }

  pathHash(doc: number): number {
    const ord = this.view.segmentOrd(doc);
    return this.pages[ord]?.pathHashes[doc - this.view.docBases[ord]] ?? 0;
  }

  headingHash(doc: number): number {
    const ord = this.view.segmentOrd(doc);
    return this.pages[ord]?.headingHashes[doc - this.view.docBases[ord]] ?? 0;
  }

  variant(doc: number): Variant | undefined {
    const ord = this.view.segmentOrd(doc);
    const variants = this.pages[ord]?.variants;
    return variants?.values[variants.codes[doc - this.view.docBases[ord]]];
  }

  /** The documents of the set that have a variant. */
  variantsAmong({ blocks }: DocSet): number[] {
    const docs: number[] = [];
    for (const [ord, pages] of this.pages.entries()) {
      if (!pages?.variants.values.some(Boolean)) continue;
      const first = this.view.docBases[ord] / BLOCK_DOCS;
      for (let block = 0; block < pages.variantBlocks.length; block++) {
        for (let bits = blocks[first + block] & pages.variantBlocks[block]; bits !== 0; bits &= bits - 1) {
          docs.push((first + block) * BLOCK_DOCS + lowestBit(bits));
        }
      }
    }
    return docs;
  }

  /** The other live pages that have this page's path hash. */
  withSamePath(doc: number): number[] {
    const [host, hash] = [this.siteOf(doc)?.host ?? '', this.pathHash(doc)];
    const found: number[] = [];
    for (const [ord, pages] of this.pages.entries()) {
      const docs = pages?.bySite.get(host);
      if (!pages || !docs) continue;
      const { live } = this.view.snapshot.segments[ord];
      const hashOf = (localDoc: number) => pages.pathHashes[localDoc];
      for (let at = floorIndexBy(docs, hashOf, hash); at >= 0 && hashOf(docs[at]) === hash; at--) {
        if (live[docs[at]] === 1) found.push(this.view.docBases[ord] + docs[at]);
      }
    }
    return found.filter((other) => other !== doc);
  }
}

/** As `floorIndex`, for a list whose keys rise. */
function floorIndexBy(docs: Int32Array, keyOf: (doc: number) => number, key: number): number {
  let [low, high] = [0, docs.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(docs[middle]) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
