// The web pages of a segment by site, worked out once for the segment's life. Dead pages are among them.
import type { DocumentTable } from './document-table.ts';
import type { Column, SegmentPages, Variant } from './reader-types.ts';

interface Columns {
  readonly table: DocumentTable;
  column<Value>(name: string): Promise<Column<Value>>;
}

/** Undefined if the segment has only records. */
export async function readSegmentPages(segment: Columns): Promise<SegmentPages | undefined> {
  const { size, pathHashes, headingHashes } = segment.table;
  if (pathHashes.every((hash) => hash === 0)) return undefined;
  const [sites, types, variants] = await Promise.all([
    segment.column<string>('site'),
    segment.column<string>('type'),
    segment.column<Variant | undefined>('variant'),
  ]);
  const docsBySite = sites.values.map((): number[] => []);
  const variantBlocks = new Int32Array(Math.ceil(size / 32));
  for (let doc = 0; doc < size; doc++) {
    if (pathHashes[doc] !== 0) docsBySite[sites.codes[doc]].push(doc);
    if (variants.values[variants.codes[doc]]) variantBlocks[doc >> 5] |= 1 << (doc & 31);
  }
  const bySite = new Map(sites.values.map((site, code) => [site, sortByHash(docsBySite[code], pathHashes)]));
  return { pathHashes, headingHashes, sites, types, variants, variantBlocks, bySite };
}

function sortByHash(docs: number[], hashes: Float64Array): Int32Array {
  return Int32Array.from(docs.sort((a, b) => hashes[a] - hashes[b]));
}
