import type { SiteRule } from '../../shared/config/site-rules.ts';
import { messageOf } from '../../shared/errors/errors.ts';
import type { Finding } from '../../shared/frontier/findings.ts';
import { describeResponse } from '../../shared/frontier/stored-page.ts';
import { keyOf } from '../../shared/frontier/url-key.ts';
import type { Change } from '../../shared/messages/change.ts';
import type { Document } from '../../shared/messages/document.ts';
import { documentIdOf, type RevisitRecord } from '../../shared/messages/raw-record.ts';
import { encodeContents } from '../../shared/pipeline/batch-contents.ts';
import { encodeChanges } from '../../shared/pipeline/text-batch.ts';
import type { Watched } from '../../shared/runtime/thread-pool.ts';
import { decodeBatch } from '../../shared/warc/raw-batch.ts';
import { type CleanContext, type Cleaned, cleanRecord } from './clean-record.ts';
import { LinkTable } from './links.ts';
import { TrapDetector } from './trap-detector.ts';

export interface CleanInput {
  raw: Uint8Array;
  sites: SiteRule[];
  classifier: string | null;
  agent: string;
  follow: boolean;
}

export interface CleanOutput {
  text: Uint8Array;
  contents: Uint8Array;
  findings: Finding[];
  /** The findings' links are places in this list. */
  urls: string[];
  revisits: RevisitRecord[];
}

let labeller: { model: string; classify(document: Document): string } | undefined;

/** A raw batch to documents and links. It runs on a thread of the pool, and touches no store. */
export default async function cleanBatch(input: CleanInput & Watched): Promise<CleanOutput> {
  const { raw, sites, agent, follow, progress, setAside } = input;
  const table = new LinkTable();
  const context: CleanContext = {
    sites,
    agent,
    links: table,
    traps: follow ? new TrapDetector(table.urls) : undefined,
  };
  const classify = await classifierOf(input.classifier);
  const changes: Change[] = [];
  const findings: Finding[] = [];
  const revisits: RevisitRecord[] = [];
  for (const { record, offset, length } of decodeBatch(raw)) {
    if (record.kind === 'revisit') {
      revisits.push(record);
      continue;
    }
    const { kind, version } = record;
    const finding: Finding = {
      kind,
      id: documentIdOf(record),
      version,
      offset,
      length,
      problem: setAside.get(findings.length),
    };
    if (record.kind === 'response' && record.status < 300 && !follow) finding.page = describeResponse(record);
    Atomics.store(progress, 0, findings.push(finding));
    try {
      const { change, ...found }: Cleaned = finding.problem ? {} : await cleanRecord(record, context);
      if (change?.kind === 'put' && classify) change.document.fields.category ??= classify(change.document);
      if (change) changes.push(change);
      Object.assign(finding, found);
    } catch (error) {
      finding.problem = messageOf(error);
    }
    Atomics.store(progress, 0, 0);
    // The index must not keep an older version of a page that has become unreadable.
    if (finding.problem && kind === 'response') changes.push({ kind: 'delete', version, id: finding.id });
  }
  const { urls } = table;
  const contents = encodeContents({
    targets: urls.map(keyOf),
    records: findings.map(({ id, version, length, links }) => [id, version, length, links ?? []]),
  });
  return { text: encodeChanges(changes), contents, findings, urls, revisits };
}

async function classifierOf(model: string | null): Promise<((document: Document) => string) | undefined> {
  if (!model) return undefined;
  if (labeller?.model !== model) {
    const classifier = (await import('../../shared/classifier/model.ts')).loadClassifier(model);
    labeller = { model, classify: (document) => classifier.classify(document) };
  }
  return labeller.classify;
}
