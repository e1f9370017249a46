import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import { streamChunks } from '../../shared/runtime/chunks.ts';
import { digestOf } from '../../shared/vectors/digest.ts';
import { queueUnembedded } from './semantic.ts';
import type { MaintenanceStores } from './stores.ts';

const DOCUMENTS_AT_ONCE = 100;

/** The documents whose vectors are missing, damaged or of another text, and that the embedder is not about to read. */
export async function findUnembedded(stores: MaintenanceStores, reader: IndexReader): Promise<string[]> {
  const { catalog, batches } = stores;
  const state = await catalog.read();
  const model = await catalog.models.settingsOf(state);
  if (!model || state?.lost) return [];
  const wrongAmong = async (ids: Iterable<string> | AsyncIterable<string>): Promise<string[]> => {
    const wrong: string[] = [];
    for await (const some of streamChunks(ids, DOCUMENTS_AT_ONCE)) {
      const documents = await Promise.all(some.map((id) => reader.document(id, { orCopy: true })));
      const stored = await catalog.vectorsOf(model).read(some);
      wrong.push(...some.filter((id, at) => stored.get(id)?.digest !== digestOf(documents[at], model)));
    }
    return wrong;
  };
  const suspects = new Set(await wrongAmong(reader.ids()));
  if (suspects.size === 0) return [];
  await queueUnembedded(stores);
  for (const { batch } of await batches.ledger.all({ withEmbedder: true })) {
    for (const id of await batches.idsOf(batch)) suspects.delete(id);
  }
  // The embedder may have finished with the others meanwhile.
  return wrongAmong(suspects);
}
