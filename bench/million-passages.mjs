// Search by meaning on more passages than can be embedded in a benchmark's time. Each is mixed from three real ones,
// so that the vectors have the mean and the covariance of real ones.
import { randomInt } from 'node:crypto';
import { host } from './embedding.mjs';
import { load, record, withIndexes } from './relevance-sets.mjs';

const { dot, quantizeRows } = await load('shared/embedding/vector-math.js');
const { encodeVectors, HASH_BYTES } = await load('shared/vectors/document-vectors.js');
const { VectorStore } = await load('shared/vectors/vector-store.js');
const { Meaning } = await load('services/search/meaning/meaning.js');

const PASSAGES_PER_DOCUMENT = 10;
const WORDS_PER_PASSAGE = 12;
const MIXED = 3;
const DOCUMENTS_PER_WRITE = 1000;

/** `real` has passages as `{ text, vector }`, and `queries` likewise. `time` gives the milliseconds of each query. */
export async function searchMixedPassages(settings, real, queries, size, time) {
  const mix = mixerOf(real, queries);
  const phrases = real.map(({ text }) => text.split(/\s+/).slice(-WORDS_PER_PASSAGE).join(' '));
  const count = Math.ceil(size / PASSAGES_PER_DOCUMENT);
  /** For each query, each document's greatest cosine, before its vectors are quantized. */
  const exact = queries.map(() => new Float32Array(count).fill(-1));
  let result;
  await withIndexes(async (index, redis) => {
    const store = new VectorStore(redis, 'mixed', settings.key);
    const [documents, writes] = [[], new Map()];
    const values = new Float32Array(PASSAGES_PER_DOCUMENT * settings.dimensions);
    for (let number = 0; number < count; number++) {
      const ranges = new Uint32Array(2 * PASSAGES_PER_DOCUMENT);
      let text = '';
      for (let at = 0; at < PASSAGES_PER_DOCUMENT; at++) {
        const parts = Array.from({ length: MIXED }, () => randomInt(real.length));
        const cosines = mix(parts, values.subarray(at * settings.dimensions, (at + 1) * settings.dimensions));
        for (let query = 0; query < exact.length; query++)
          exact[query][number] = Math.max(exact[query][number], cosines[query]);
        ranges[2 * at] = text.length;
        text += `${phrases[parts[0]]}\n`;
        ranges[2 * at + 1] = text.length;
      }
      const id = String(number);
      const hashes = Buffer.alloc(PASSAGES_PER_DOCUMENT * HASH_BYTES);
      documents.push(record(id, `Page ${id}`, text, 'en'));
      writes.set(id, encodeVectors(id, { digest: '', ranges, hashes, ...quantizeRows(values, settings.dimensions) }));
      if (writes.size < DOCUMENTS_PER_WRITE && number < count - 1) continue;
      await store.write(writes);
      writes.clear();
    }
    const { searcher } = await index(documents.splice(0));
    searcher.meaning = new Meaning(settings, store, host);
    const began = performance.now();
    await searcher.meaning.table();
    const loadSeconds = (performance.now() - began) / 1000;
    const times = await time(searcher);
    result = { loadSeconds, times, recall: await recallOf(searcher, queries, exact) };
    searcher.meaning.close();
  });
  return result;
}

/** Gives a function that writes the mix of some passages to `out`, and gives its cosine with each query. */
function mixerOf(real, queries) {
  const centre = real[0].vector.map((_, at) => real.reduce((sum, { vector }) => sum + vector[at], 0) / real.length);
  const shares = real.map(({ vector }) =>
    vector.map((value, at) => (value - centre[at]) / Math.sqrt(MIXED) + centre[at] / MIXED),
  );
  const products = shares.map((share) => Float32Array.from(queries, ({ vector }) => dot(share, vector)));
  const cosines = new Float32Array(queries.length);
  const sum = (lists, [a, b, c], out) => {
    const [first, second, third] = [lists[a], lists[b], lists[c]];
    for (let at = 0; at < out.length; at++) out[at] = first[at] + second[at] + third[at];
  };
  return (parts, out) => {
    sum(shares, parts, out);
    sum(products, parts, cosines);
    const length = Math.sqrt(dot(out, out));
    for (const list of [out, cosines]) for (let at = 0; at < list.length; at++) list[at] /= length;
    return cosines;
  };
}

/** The share of the ten nearest documents that a search by meaning gives as its first ten. */
async function recallOf(searcher, queries, exact) {
  let found = 0;
  for (const [at, { text }] of queries.entries()) {
    const { hits } = await searcher.search(text, { mode: 'meaning', limit: 10, snippets: false });
    const least = exact[at].toSorted().at(-10);
    found += hits.filter(({ id }) => exact[at][id] >= least).length;
  }
  return found / (10 * queries.length);
}
