import { stat } from 'node:fs/promises';
import { messageOf, refuseNewerFormat } from '../../../shared/errors/errors.ts';
import { headerValue } from '../../../shared/messages/raw-record.ts';
import { nextVersion } from '../../../shared/messages/version.ts';
import type { ByteReader } from '../../../shared/text-files/byte-reader.ts';
import { openFile } from '../../../shared/text-files/open-file.ts';
import { nameOfPath } from '../../../shared/text-files/problem.ts';
import { storedHeaders } from '../../../shared/warc/http-head.ts';
import { documentItem } from '../document-item.ts';
import type { ImportItem, ImportOptions } from '../import-types.ts';
import { fileItem } from '../read-document-files.ts';
import { type Capture, captureOf, readableBody, targetOf } from './capture.ts';
import { CaptureTable } from './capture-table.ts';
import { DOCUMENT_FIELD, DOCUMENT_FORMAT } from './document-record.ts';
import { type ScannedRecord, scanWarc } from './scan-warc.ts';

/** A revisit record whose payload is not what its URL has been imported with. */
interface Revisit extends Pick<Capture, 'url' | 'timeMs' | 'digest'> {
  place: string;
}

/** Reads the WARC files of one import, so that among all of them the newest capture of a URL wins. */
export class WarcImport {
  readonly #options: ImportOptions;
  readonly #captures = new CaptureTable();
  readonly #revisits = new Map<string, Revisit>();
  /** The inputs that can be read a second time, which leaves out pipes. */
  readonly #files: string[] = [];
  /** The record id of the response that the last exported document stands for. */
  #coveredResponse: string | undefined;

  constructor(options: ImportOptions) {
    this.#options = options;
  }

  async *read(reader: ByteReader, path: string): AsyncIterable<ImportItem[]> {
    if (path !== '-' && (await stat(path)).isFile()) this.#files.push(path);
    for await (const record of scanWarc(reader)) {
      const numbered = `${nameOfPath(path)}, record ${record.number}`;
      if ('reason' in record) {
        yield [{ problem: { place: numbered, reason: record.reason } }];
        continue;
      }
      const target = targetOf(record);
      const place = target ? `${numbered} (${target.slice(0, 200)})` : numbered;
      const item = await this.#itemOf(record, place).catch((error) => ({
        problem: { place, reason: messageOf(error) },
      }));
      if (item) yield [item];
    }
  }

  /** Reads the files again for the payloads that revisit records stand for, rather than holding every payload. */
  async *resolveRevisits(): AsyncIterable<ImportItem> {
    const waiting = new Map<string | undefined, Revisit[]>();
    for (const revisit of this.#revisits.values()) {
      const { url, timeMs, digest } = revisit;
      if (this.#captures.hasNewer(url, timeMs) || this.#captures.has(url, digest)) continue;
      if (!waiting.get(digest)?.push(revisit)) waiting.set(digest, [revisit]);
    }
    for (const path of this.#files) if (waiting.size > 0) yield* this.#findPayloads(path, waiting);
    const reason = 'it is a revisit of a capture that is not in these files';
    for (const { place } of [...waiting.values()].flat()) yield { problem: { place, reason } };
  }

  async *#findPayloads(path: string, waiting: Map<string | undefined, Revisit[]>): AsyncIterable<ImportItem> {
    const reader = await openFile(path);
    try {
      for await (const record of scanWarc(reader)) {
        if ('reason' in record) continue;
        const digest = headerValue(record.fields, 'warc-payload-digest');
        const revisits = digest && waiting.get(digest);
        // What is wrong with a record was reported when it was first read.
        const original = revisits && (await originalOf(record).catch(() => undefined));
        if (!original) continue;
        waiting.delete(digest);
        for (const { url } of revisits) yield this.#pageItem({ ...original.capture, url }, original.body);
      }
    } finally {
      await reader.close();
    }
  }

  async #itemOf(record: ScannedRecord, place: string): Promise<ImportItem | undefined> {
    const { fields, block } = record;
    const documentFormat = headerValue(fields, DOCUMENT_FIELD.toLowerCase());
    if (documentFormat !== undefined) {
      refuseNewerFormat('it', Number(documentFormat), DOCUMENT_FORMAT);
      const item = documentItem(JSON.parse(block.toString()), this.#options, () => place);
      this.#coveredResponse = 'record' in item ? headerValue(fields, 'warc-refers-to') : undefined;
      return item;
    }
    if (this.#coveredResponse && this.#coveredResponse === headerValue(fields, 'warc-record-id')) return undefined;

    const capture = captureOf(record);
    if (!capture || this.#captures.hasNewer(capture.url, capture.timeMs)) return undefined;
    if (capture.isRevisit) {
      this.#addRevisit(capture, place);
      return undefined;
    }
    const body = await readableBody(capture);
    if (!body) return undefined;
    this.#captures.set(capture.url, capture.timeMs, capture.digest);
    return this.#pageItem(capture, body);
  }

  #addRevisit({ url, timeMs, digest }: Capture, place: string): void {
    if (digest !== undefined && this.#captures.has(url, digest)) this.#captures.set(url, timeMs, digest);
    else if ((this.#revisits.get(url)?.timeMs ?? 0) <= timeMs) this.#revisits.set(url, { url, timeMs, digest, place });
  }

  #pageItem({ url, status, headers }: Capture, body: Buffer): ImportItem {
    const { lang } = this.#options;
    if (!url.startsWith('http')) return fileItem(url, headerValue(headers, 'content-type') ?? '', body, { lang });
    const response = { url, status, headers: storedHeaders({ headers, body }), body };
    return { record: { kind: 'response', version: nextVersion(), ...response, imported: true, ...(lang && { lang }) } };
  }
}

async function originalOf(record: ScannedRecord): Promise<{ capture: Capture; body: Buffer } | undefined> {
  const capture = captureOf(record);
  const body = capture && !capture.isRevisit ? await readableBody(capture) : undefined;
  return capture && body && { capture, body };
}
