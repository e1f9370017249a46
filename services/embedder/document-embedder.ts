import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { checkDimensions, type Model, type ModelSettings } from '../../shared/embedding/model.ts';
import { type Quantized, quantizeRows } from '../../shared/embedding/vector-math.ts';
import type { Document } from '../../shared/messages/document.ts';
import type { ObjectStore } from '../../shared/objects/object-store.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import { digestOf, hashFor } from '../../shared/vectors/digest.ts';
import {
  type DocumentVectors,
  decodeVectors,
  encodeVectors,
  HASH_BYTES,
} from '../../shared/vectors/document-vectors.ts';
import type { VectorStore } from '../../shared/vectors/vector-store.ts';
import { cutPassages, type Passage } from './passages.ts';

/** Versions and copies of a page repeat its passages. */
const RECENT_PASSAGES = 30_000;
/** Within every endpoint's default limit on the inputs of a request. */
const PASSAGES_PER_REQUEST = 32;

export interface EmbedderParts {
  settings: ModelSettings;
  model: Pick<Model, 'countTokens' | 'embed'>;
  vectors: VectorStore;
  objects: ObjectStore;
  index: string;
}

/** A document whose vectors are being made. */
interface Draft {
  id: string;
  digest: string;
  passages: (Passage & { hash: string })[];
  earlier: DocumentVectors | undefined;
}

/**
 * Brings documents' vectors up to date. Each document's are kept in the object store before Redis gets them, so neither
 * a kill nor the loss of Redis costs the work again.
 */
export class DocumentEmbedder {
  readonly #parts: EmbedderParts;
  readonly #recent = new LRUCache<string, Quantized>({ max: RECENT_PASSAGES });

  constructor(parts: EmbedderParts) {
    this.#parts = parts;
  }

  /** Undefined stands for a document that is deleted. Tells whether Redis had to be changed. */
  async update(documents: ReadonlyMap<string, Document | undefined>): Promise<boolean> {
    const { settings, vectors, objects } = this.#parts;
    const stored = await vectors.read(documents.keys());
    const writes = new Map<string, Uint8Array | undefined>();
    const drafts: Draft[] = [];
    const prepare = async ([id, document]: [string, Document | undefined]): Promise<void> => {
      const digest = digestOf(document, settings);
      if (!document) await objects.delete([this.#keyOf(id)]);
      if (digest === stored.get(id)?.digest) return;
      if (!document || !digest) return void writes.set(id, undefined);
      const kept = await objects.get(this.#keyOf(id));
      const earlier = decodeVectors(id, kept) ?? stored.get(id);
      if (earlier?.digest === digest) writes.set(id, kept);
      else drafts.push({ id, digest, earlier, passages: await this.#passagesOf(document) });
    };
    await Promise.all([...documents].map(prepare));

    const rows = await this.#embed(drafts);
    await Promise.all(
      drafts.map(async (draft) => {
        const encoded = encodeVectors(draft.id, vectorsOf(draft, rows, settings.dimensions));
        await objects.put(this.#keyOf(draft.id), encoded);
        writes.set(draft.id, encoded);
      }),
    );
    await vectors.write(writes);
    return writes.size > 0;
  }

  async #passagesOf(document: Document): Promise<Draft['passages']> {
    const { settings, model } = this.#parts;
    const passages = await cutPassages(document, settings, (texts) => model.countTokens(texts));
    return passages.map((passage) => ({ ...passage, hash: hashFor(settings, passage.input) }));
  }

  /** A vector for each passage's hash. The model reads only those that it has not read before. */
  async #embed(drafts: Draft[]): Promise<Map<string, Quantized>> {
    const { settings, model } = this.#parts;
    const rows = new Map(drafts.flatMap(({ earlier }) => (earlier ? rowsOf(earlier) : [])));
    const unread = new Map<string, string>();
    for (const { hash, input } of drafts.flatMap(({ passages }) => passages)) {
      const known = rows.get(hash) ?? this.#recent.get(hash);
      if (known) rows.set(hash, known);
      else unread.set(hash, input);
    }
    const byLength = [...unread].sort(([, a], [, b]) => b.length - a.length);
    const embedSome = async (some: [hash: string, input: string][]): Promise<void> => {
      for (const [at, vector] of (await model.embed(some.map(([, input]) => input))).entries()) {
        const row = quantizeRows(checkDimensions(vector, settings), settings.dimensions);
        rows.set(some[at][0], row);
        this.#recent.set(some[at][0], row);
      }
    };
    // Each request is waited for, so that what it has made is kept for the next try if another fails.
    for (const result of await Promise.allSettled(Array.from(chunksOf(byLength, PASSAGES_PER_REQUEST), embedSome))) {
      if (result.status === 'rejected') throw result.reason;
    }
    return rows;
  }

  #keyOf(id: string): string {
    const name = hash('sha1', id);
    return `${this.#parts.index}/vectors/${name.slice(0, 2)}/${name.slice(2)}`;
  }
}

function rowsOf({ hashes, bytes, scales }: DocumentVectors): [hash: string, row: Quantized][] {
  const width = bytes.length / scales.length;
  return Array.from(scales.keys(), (at) => [
    hashes.toString('hex', at * HASH_BYTES, (at + 1) * HASH_BYTES),
    { bytes: bytes.subarray(at * width, (at + 1) * width), scales: scales.subarray(at, at + 1) },
  ]);
}

function vectorsOf({ digest, passages }: Draft, rows: Map<string, Quantized>, width: number): DocumentVectors {
  const [bytes, scales] = [new Int8Array(passages.length * width), new Float32Array(passages.length)];
  for (const [at, { hash }] of passages.entries()) {
    const row = rows.get(hash) as Quantized;
    bytes.set(row.bytes, at * width);
    scales.set(row.scales, at);
  }
  const ranges = Uint32Array.from(passages.flatMap(({ start, end }) => [start, end]));
  return { digest, ranges, scales, bytes, hashes: Buffer.from(passages.map(({ hash }) => hash).join(''), 'hex') };
}
