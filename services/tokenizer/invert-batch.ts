import { hash } from 'node:crypto';
import type { Analyzer } from '../../shared/analysis/types.ts';
import { encodeBatch, type ShardBatch } from '../../shared/index-format/batch.ts';
import { ColumnWriter, type StoredFingerprint, USER_FIELD } from '../../shared/index-format/columns.ts';
import { emptyTable, setLang } from '../../shared/index-format/document-table.ts';
import { SEGMENT_FILE } from '../../shared/index-format/manifest.ts';
import { type StoredPage, toPages } from '../../shared/index-format/pages.ts';
import { buildSegmentFile } from '../../shared/index-format/segment-file.ts';
import { shardOf } from '../../shared/index-format/shard-routing.ts';
import { encodeDocument } from '../../shared/index-format/stored-document.ts';
import type { Change } from '../../shared/messages/change.ts';
import type { JsonValue } from '../../shared/messages/document.ts';
import { addDocument } from './add-document.ts';
import { Inverter } from './inverter.ts';
import { identityOf } from './page-identity.ts';
import { ReservedTerms } from './reserved-terms.ts';

type Put = Extract<Change, { kind: 'put' }>;

/**
 * Analyses and inverts a batch into one blob for `IndexWriter.commit`.
 * `onChange` gets each change's index just before its turn. The turns go shard by shard.
 */
export function invertBatch(
  changes: readonly Change[],
  analyzer: Analyzer,
  shards: number,
  onChange?: (index: number) => void,
): Uint8Array {
  analyzer.trimCache();
  const indexesByShard = Array.from({ length: shards }, (): number[] => []);
  for (const [index, change] of changes.entries()) indexesByShard[shardOf(idOf(change), shards)].push(index);
  const parts = indexesByShard.flatMap((indexes, shard) => {
    const own = indexes.map((index) => changes[index]);
    return own.length > 0 ? [{ shard, ...invertShard(own, analyzer, (at) => onChange?.(indexes[at])) }] : [];
  });
  return encodeBatch(shards, parts);
}

function invertShard(changes: Change[], analyzer: Analyzer, onChange: (at: number) => void): Omit<ShardBatch, 'shard'> {
  const table = emptyTable(changes.filter(({ kind }) => kind === 'put').length);
  const inverter = new Inverter(analyzer);
  const reserved = new ReservedTerms(analyzer);
  const columns = new Map<string, ColumnWriter>();
  const textPages: StoredPage[] = [];
  let nextDoc = 0;
  const listed = changes.map((change, at): ShardBatch['changes'][number] => {
    onChange(at);
    if (change.kind === 'delete') return [change.id, change.version, null];
    const { document, fingerprint } = change;
    const doc = nextDoc++;
    const url = document.url === null ? null : URL.parse(document.url);
    const identity = identityOf(document, url);
    const hasLines = identity !== undefined && document.type === 'html';
    const { lengths, sections, lines } = addDocument(inverter, document, url, hasLines);
    for (const [field, length] of lengths.entries()) table.lengths[field][doc] = length;
    const stored = encodeDocument(document, sections, inverter.cuts.view());
    reserved.add(doc, document);
    for (const page of toPages(String(doc), stored)) textPages.push(page);
    table.serials[doc] = doc;
    table.textBytes[doc] = stored.length;
    table.groups[doc] = fingerprint ? hashGroup(fingerprint.group) : 0;
    table.pathHashes[doc] = identity?.pathHash ?? 0;
    table.headingHashes[doc] = identity?.headingHash ?? 0;
    setLang(table, doc, document.lang);
    const values = columnValues(change, url);
    if (hasLines) values.push(['lines', lines]);
    if (identity?.variant) values.push(['variant', identity.variant]);
    for (const [name, value] of values) {
      const column = columns.get(name) ?? new ColumnWriter();
      columns.set(name, column);
      column.add(doc, value);
    }
    return [document.id, change.version, doc];
  });
  const { terms, lists } = inverter.finish(table.lengths, reserved.terms);
  const columnBytes = new Map(Array.from(columns, ([name, column]) => [name, column.finish()]));
  const { sizes, file } = buildSegmentFile(table, terms, lists, columnBytes);
  return { changes: listed, sizes, segmentPages: toPages(SEGMENT_FILE, file), textPages };
}

function columnValues({ document, fingerprint }: Put, parsedUrl: URL | null): [name: string, value: JsonValue][] {
  const { id, url, title, type, date, fields } = document;
  const site = parsedUrl?.host.toLowerCase() ?? '';
  const values: [string, JsonValue][] = Object.entries({ id, url, title, site, type, date });
  if (fingerprint) {
    const { group, exact, canonical } = fingerprint;
    values.push(['fingerprint', [group, exact, canonical] satisfies StoredFingerprint]);
  }
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) values.push([USER_FIELD + name, value]);
  return values;
}

function idOf(change: Change): string {
  return change.kind === 'put' ? change.document.id : change.id;
}

/** 48 bits, and never 0. Groups that share a hash are told apart by their fingerprints. */
function hashGroup(group: string): number {
  return Number.parseInt(hash('sha1', group).slice(0, 12), 16) || 1;
}
