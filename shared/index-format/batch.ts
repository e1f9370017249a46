// What the tokenizer hands the indexer: for each shard touched, its changes and the pages to write, ready made.
import { CrawldexError, refuseNewerFormat } from '../errors/errors.ts';
import { INDEX_FORMAT } from '../messages/index-format.ts';
import { ByteReader, ByteWriter } from './bytes.ts';
import type { SegmentSizes } from './manifest.ts';
import { packJson, unpackJson } from './packed-text.ts';
import { appendChecksum, type StoredPage, tryStripChecksum } from './pages.ts';

export interface ShardBatch {
  shard: number;
  /** `doc` is the number in the segment, or null for a delete. */
  changes: [id: string, version: number, doc: number | null][];
  sizes: SegmentSizes;
  segmentPages: StoredPage[];
  textPages: StoredPage[];
}

const NAME = 'crawldex batch';

export function encodeBatch(shards: number, parts: readonly ShardBatch[]): Uint8Array {
  const writer = new ByteWriter();
  const writeBlock = (bytes: Uint8Array) => {
    writer.varint(bytes.length);
    writer.append(bytes);
  };
  writer.varint(INDEX_FORMAT);
  writer.varint(shards);
  for (const { segmentPages, textPages, ...header } of parts) {
    writeBlock(packJson(header));
    for (const pages of [segmentPages, textPages]) {
      writer.varint(pages.length);
      for (const [name, page] of pages) {
        writer.string(name);
        writeBlock(page);
      }
    }
  }
  return appendChecksum(NAME, writer.view());
}

export function decodeBatch(blob: Uint8Array, shards: number): ShardBatch[] {
  const bytes = tryStripChecksum(NAME, blob);
  if (!bytes) throw new CrawldexError('A tokenized batch fails its checksum: run `crawldex reindex`');
  const reader = new ByteReader(bytes);
  refuseNewerFormat('A tokenized batch', reader.varint(), INDEX_FORMAT);
  const madeFor = reader.varint();
  if (madeFor !== shards) throw new CrawldexError(`A batch for ${madeFor} shards came to an index of ${shards}`);
  const readBlock = () => reader.take(reader.varint());
  const readPages = () => Array.from({ length: reader.varint() }, (): StoredPage => [reader.string(), readBlock()]);
  const parts: ShardBatch[] = [];
  while (!reader.done) {
    parts.push({ ...unpackJson<ShardBatch>(readBlock()), segmentPages: readPages(), textPages: readPages() });
  }
  return parts;
}
