// Gives the documents of a test collection their vectors. They are kept on disk, so only the first run takes minutes.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { load } from './relevance-sets.mjs';

const { cacheFolder } = await load('infra/local-redis/user-folders.js');
const { describeModel } = await load('shared/embedding/describe-model.js');
const { openModel } = await load('shared/embedding/open-model.js');
const { openObjects } = await load('shared/objects/open-objects.js');
const { chunksOf } = await load('shared/runtime/chunks.js');
const { VectorStore } = await load('shared/vectors/vector-store.js');
const { DocumentEmbedder } = await load('services/embedder/document-embedder.js');
const { Meaning } = await load('services/search/meaning/meaning.js');

export const host = { cacheFolder, log: { info: console.error, warn: console.error } };
export const settings = await describeModel({ model: process.env.MODEL }, undefined, host);
export const threads = Number(process.env.THREADS ?? availableParallelism());

/** Gives what a searcher needs as its `meaning`. */
export async function embedSet(redis, name, documents) {
  const model = await openModel(settings, host, { threads, isBackground: false });
  const vectors = new VectorStore(redis, name, settings.key);
  const objects = openObjects({ folder: join(cacheFolder(), 'bench', settings.key) });
  const embedder = new DocumentEmbedder({ settings, model, vectors, objects, index: name });
  for (const some of chunksOf(documents, 32)) await embedder.update(new Map(some.map((one) => [one.id, one])));
  model.close();
  return new Meaning(settings, vectors, host);
}
