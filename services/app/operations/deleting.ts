import { UsageError } from '../../../shared/errors/errors.ts';
import { hostOf, keyOfId } from '../../../shared/frontier/url-key.ts';
import { idOfUrl } from '../../../shared/frontier/url-record.ts';
import type { IndexReader } from '../../../shared/index-format/index-reader.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { deleteRecord, queueRecords } from '../../../shared/pipeline/raw-batch.ts';
import { streamChunks } from '../../../shared/runtime/chunks.ts';
import { findUrl } from './why.ts';

export interface Deletion {
  /** Documents' ids, or pages' URLs in any spelling. */
  ids?: readonly string[];
  /** A host name, which stands for all of its ports, or a name and port. */
  site?: string;
}

/** Stores and queues deletes for `run` to wait for, and tells how many documents they remove. */
export async function queueDeletions(
  pipeline: Pipeline,
  reader: IndexReader,
  { ids = [], site }: Deletion,
  run: number,
): Promise<number> {
  const isThere = async (id: string): Promise<boolean> => ((await reader.lookup(id))?.state ?? 'deleted') !== 'deleted';
  const doomed = new Set(site === undefined ? [] : await idsOfSite(reader, site));
  let count = doomed.size;
  for (const typed of ids) {
    const known = (await isThere(typed)) ? undefined : await findUrl(pipeline, typed);
    const id = known?.record.page ? idOfUrl(known.key, known.record) : typed;
    if (!doomed.has(id) && (await isThere(id))) count++;
    // One that is not there may be on its way in.
    doomed.add(id);
  }
  for await (const chunk of streamChunks(doomed, 10_000)) await queueRecords(pipeline, chunk.map(deleteRecord), [run]);
  return count;
}

async function idsOfSite(reader: IndexReader, site: string): Promise<string[]> {
  const url = URL.parse(site.includes('://') ? site : `http://${site}`);
  if (url?.pathname !== '/') throw new UsageError(`"${site}" is not a site: write it like example.org`);
  const isMeant = (host: string): boolean => host === url.host || (!url.port && host.replace(/:\d+$/, '') === url.host);
  const ids: string[] = [];
  for await (const id of reader.ids()) {
    const key = keyOfId(id);
    if (key && isMeant(hostOf(key))) ids.push(id);
  }
  // An imported document may have a URL that is not its id.
  for (const segment of (await reader.refresh()).segments) {
    const { values, codes } = await segment.column('site');
    if (!values.some(isMeant)) continue;
    for (const [doc, id] of (await segment.ids()).entries())
      if (segment.live[doc] && isMeant(values[codes[doc]])) ids.push(id);
  }
  return ids;
}
