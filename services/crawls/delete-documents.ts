import { UsageError } from '../../shared/errors/errors.ts';
import { hostOf, keyOfId } from '../../shared/frontier/url-key.ts';
import { idOfUrl } from '../../shared/frontier/url-record.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import { deleteRecord } from '../../shared/pipeline/raw-batch.ts';
import { streamChunks } from '../../shared/runtime/chunks.ts';
import type { CrawlStores } from './stores.ts';

export interface Deletion {
  /** Documents' ids, or pages' URLs in any spelling. */
  ids?: readonly string[];
  /** A host name, which stands for all of its ports, or a name and port. */
  site?: string;
}

/** Stores and queues deletes, and tells how many documents they remove. */
export async function queueDeletions(
  { frontier, batches }: CrawlStores,
  reader: IndexReader,
  { ids = [], site }: Deletion,
): Promise<number> {
  const isIndexed = async (id: string): Promise<boolean> =>
    ((await reader.lookup(id))?.state ?? 'deleted') !== 'deleted';
  const toDelete = new Set(site === undefined ? [] : await idsOfSite(reader, site));
  let count = toDelete.size;
  for (const typed of ids) {
    const known = (await isIndexed(typed)) ? undefined : await frontier.urls.find(typed);
    const id = known?.record.page ? idOfUrl(known.key, known.record) : typed;
    if (!toDelete.has(id) && (await isIndexed(id))) count++;
    // An id that the index lacks is deleted too, since its document may still be in the pipeline.
    toDelete.add(id);
  }
  for await (const chunk of streamChunks(toDelete, 10_000)) await batches.submit(chunk.map(deleteRecord));
  return count;
}

async function idsOfSite(reader: IndexReader, site: string): Promise<string[]> {
  const url = URL.parse(site.includes('://') ? site : `http://${site}`);
  if (url?.pathname !== '/') throw new UsageError(`"${site}" is not a site: write it like example.org`);
  const isOfSite = (host: string): boolean =>
    host === url.host || (!url.port && host.replace(/:\d+$/, '') === url.host);
  const ids: string[] = [];
  for await (const id of reader.ids()) {
    const key = keyOfId(id);
    if (key && isOfSite(hostOf(key))) ids.push(id);
  }
  // An imported document may have a URL that is not its id.
  for (const segment of (await reader.refresh()).segments) {
    const { values, codes } = await segment.column('site');
    if (!values.some(isOfSite)) continue;
    for (const [doc, id] of (await segment.ids()).entries())
      if (segment.live[doc] && isOfSite(values[codes[doc]])) ids.push(id);
  }
  return ids;
}
