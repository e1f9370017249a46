import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { codeOf } from '../../shared/errors/errors.ts';
import { nextVersion } from '../../shared/messages/version.ts';
import type { ByteReader } from '../../shared/text-files/byte-reader.ts';
import { GZIP_MAGIC } from '../../shared/text-files/gunzip.ts';
import { reasonOfFileError, UnreadableFileError } from '../../shared/text-files/open-file.ts';
import { extensionOf, mayBePage, pageTypeOfContent, pageTypeOfName, withoutGzipSuffix } from './file-types.ts';
import { BODY_TOO_LARGE, type ImportItem, type ImportOptions, MAX_BODY_BYTES } from './import-types.ts';
import { encodeName, walkFolder } from './walk-folder.ts';

/** The HTML, PDF, text, Markdown and office files below a folder, a document each. */
export async function* readDocumentFolder(folder: string, options: ImportOptions): AsyncIterable<ImportItem[]> {
  const folderUrl = urlOfFolder(folder, options);
  for await (const file of walkFolder(folder, (name) => pageTypeOfName(name) !== undefined || mayBePage(name))) {
    if ('problem' in file) {
      yield [file];
      continue;
    }
    const place = file.path.toString();
    const namedType = pageTypeOfName(place);
    try {
      const body = readBody(file.path);
      const type = namedType ?? pageTypeOfContent(body);
      if (type) yield [fileItem(folderUrl + file.urlPath, type, body, options)];
    } catch (error) {
      if (namedType) yield [{ problem: { place, reason: reasonOfBodyError(error) } }];
    }
  }
}

/** One file, or standard input, as one document. */
export async function readDocumentFile(reader: ByteReader, path: string, options: ImportOptions): Promise<ImportItem> {
  const body = await wholeBody(reader, path);
  const fallback = options.format === undefined && extensionOf(path) === '' ? 'text/plain' : 'text/html';
  const type = pageTypeOfName(path) ?? pageTypeOfContent(body) ?? fallback;
  const name = path === '-' ? '' : encodeName(Buffer.from(withoutGzipSuffix(basename(path))));
  const url = path === '-' ? (options.baseUrl ?? 'file:///dev/stdin') : urlOfFolder(dirname(path), options) + name;
  return fileItem(url, type, body, options);
}

export async function wholeBody(reader: ByteReader, path: string): Promise<Buffer> {
  const body = await reader.peek(MAX_BODY_BYTES + 1);
  if (reader.gap) throw new UnreadableFileError(path, reader.gap.reason);
  if (body.length > MAX_BODY_BYTES) throw new UnreadableFileError(path, BODY_TOO_LARGE);
  return body;
}

export function fileItem(url: string, type: string, body: Uint8Array, options: ImportOptions): ImportItem {
  const { idPrefix = '', encoding, lang } = options;
  const contentType = encoding && type !== 'application/pdf' ? `${type}; charset=${encoding}` : type;
  const version = nextVersion();
  return { record: { kind: 'file', version, id: idPrefix + url, url, contentType, body, ...(lang && { lang }) } };
}

function urlOfFolder(folder: string, { baseUrl }: ImportOptions): string {
  const url = baseUrl ?? pathToFileURL(join(folder, sep)).href;
  return url.endsWith('/') ? url : `${url}/`;
}

/** Synchronous, because for small files the trips to the thread pool take longer than the reading. */
function readBody(path: Buffer): Buffer {
  if (statSync(path).size > MAX_BODY_BYTES) throw new UnreadableFileError(path.toString(), BODY_TOO_LARGE);
  const bytes = readFileSync(path);
  const isGzip = GZIP_MAGIC.equals(bytes.subarray(0, GZIP_MAGIC.length));
  return isGzip ? gunzipSync(bytes, { maxOutputLength: MAX_BODY_BYTES }) : bytes;
}

function reasonOfBodyError(error: unknown): string {
  if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return BODY_TOO_LARGE;
  const reason = reasonOfFileError(error);
  return codeOf(error)?.startsWith('Z_') ? `the gzip data is damaged (${reason})` : reason;
}
