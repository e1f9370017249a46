import type { SiteRule } from '../../shared/config/site-rules.ts';
import { messageOf } from '../../shared/errors/errors.ts';
import { describeResponse } from '../../shared/frontier/stored-page.ts';
import { keyOf } from '../../shared/frontier/url-key.ts';
import type { StoredPage } from '../../shared/frontier/url-record.ts';
import type { Change } from '../../shared/messages/change.ts';
import type { Document } from '../../shared/messages/document.ts';
import { documentIdOf, type RawRecord, type RevisitRecord } from '../../shared/messages/raw-record.ts';
import { encodeContents } from '../../shared/pipeline/batch-contents.ts';
import { encodeChanges } from '../../shared/pipeline/text-batch.ts';
import type { Watched } from '../../shared/runtime/thread-pool.ts';
import { decodeBatch } from '../../shared/warc/raw-batch.ts';
import { type Cleaned, cleanRecord, type Reading } from './clean-record.ts';
import { LinkTable } from './links.ts';
import { TrapSigns } from './trap-signs.ts';

export interface CleanInput {
  raw: Uint8Array;
  sites: SiteRule[];
  classifier: string | null;
  agent: string;
  follow: boolean;
}

/** What the cleaner tells the frontier of one record. */
export interface Note extends Omit<Cleaned, 'change'> {
  kind: RawRecord['kind'];
  id: string;
  version: number;
  offset: number;
  length: number;
  /** Why it could not be read. */
  problem?: string;
  /** For a page that did not come straight from the fetcher, and that the frontier may not know. */
  page?: Omit<StoredPage, 'location'>;
}

export interface CleanOutput {
  text: Uint8Array;
  contents: Uint8Array;
  notes: Note[];
  /** What the notes' links are places in. */
  urls: string[];
  revisits: RevisitRecord[];
}

let labeller: { model: string; classify(document: Document): string } | undefined;

/** A raw batch to documents and links. It runs on a thread of the pool, and touches no store. */
export default async function cleanBatch(input: CleanInput & Watched): Promise<CleanOutput> {
  const { raw, sites, agent, follow, progress, setAside } = input;
  const table = new LinkTable();
  const reading: Reading = { sites, agent, links: table, traps: follow ? new TrapSigns(table.urls) : undefined };
  const classify = await classifierOf(input.classifier);
  const changes: Change[] = [];
  const notes: Note[] = [];
  const revisits: RevisitRecord[] = [];
  for (const { record, offset, length } of decodeBatch(raw)) {
    if (record.kind === 'revisit') {
      revisits.push(record);
      continue;
    }
    const { kind, version } = record;
    const note: Note = { kind, id: documentIdOf(record), version, offset, length, problem: setAside.get(notes.length) };
    if (record.kind === 'response' && record.status < 300 && !follow) note.page = describeResponse(record);
    Atomics.store(progress, 0, notes.push(note));
    try {
      const { change, ...found }: Cleaned = note.problem ? {} : await cleanRecord(record, reading);
      if (change?.kind === 'put' && classify) change.document.fields.category ??= classify(change.document);
      if (change) changes.push(change);
      Object.assign(note, found);
    } catch (error) {
      note.problem = messageOf(error);
    }
    Atomics.store(progress, 0, 0);
    // What the site served earlier is not what it serves now.
    if (note.problem && kind === 'response') changes.push({ kind: 'delete', version, id: note.id });
  }
  const { urls } = table;
  const contents = encodeContents({
    targets: urls.map(keyOf),
    records: notes.map(({ id, version, length, links }) => [id, version, length, links ?? []]),
  });
  return { text: encodeChanges(changes), contents, notes, urls, revisits };
}

async function classifierOf(model: string | null): Promise<((document: Document) => string) | undefined> {
  if (!model) return undefined;
  if (labeller?.model !== model) {
    const classifier = (await import('../../shared/classifier/model.ts')).loadClassifier(model);
    labeller = { model, classify: (document) => classifier.classify(document) };
  }
  return labeller.classify;
}
