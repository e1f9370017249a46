import { basename, relative } from 'node:path';
import { DATE_ORDERS } from '../../shared/dates/iso-date.ts';
import { UsageError } from '../../shared/errors/errors.ts';
import type { ByteReader } from '../../shared/text-files/byte-reader.ts';
import { checkReadable, openFile, UnreadableFileError } from '../../shared/text-files/open-file.ts';
import { nameOfPath } from '../../shared/text-files/problem.ts';
import { asTextBytes, charsetOfOption, PROBE_BYTES } from '../../shared/text-files/text-bytes.ts';
import { Warnings } from '../../shared/text-files/warnings.ts';
import { isObject } from '../../shared/text-files/wrapped-records.ts';
import { languageOfTag } from './document-input.ts';
import { detectFormat, extensionOf, formatOfName, pageTypeOfName } from './file-types.ts';
import {
  DECIMAL_MARKS,
  IMPORT_FORMATS,
  type ImportFile,
  type ImportFormat,
  type ImportItem,
  type ImportOptions,
} from './import-types.ts';
import { readDocumentFile, readDocumentFolder } from './read-document-files.ts';
import { readJsonDocuments } from './records/json-documents.ts';
import { readLineDocuments } from './records/line-documents.ts';
import { holdsSheets, readTableDocuments } from './records/read-tables.ts';
import { walkFolder } from './walk-folder.ts';
import { WarcImport } from './warc/warc-import.ts';

interface Source {
  path: string;
  isFolder: boolean;
  /** Undefined for a folder or a pipe, until it is read. */
  format: ImportFormat | undefined;
}

/** What the files of one import share. */
interface Context {
  options: ImportOptions;
  warcs: WarcImport;
  warnings: Warnings;
}

/**
 * The raw records for files and folders, in order, with a problem for each part that was left out. Wrong options
 * and paths throw before the first record.
 */
export async function* readImport(
  paths: string[],
  given: ImportOptions = {},
  warnings = new Warnings(),
): AsyncIterable<ImportItem> {
  const options = checkOptions(given);
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) throw new UsageError('Standard input (-) can be read only once');
  const sources: Source[] = [];
  for (const path of paths) sources.push(await checkSource(path, options));
  const warcs = new WarcImport(options);
  const context = { options, warcs, warnings };
  for (const { path, isFolder, format } of sources) {
    const batches = isFolder ? readFolder(path, context) : readFile(path, basename(path), format, context);
    for await (const batch of batches) for (const item of batch) yield item;
  }
  yield* warcs.resolveRevisits();
}

function checkOptions({
  format,
  lang,
  baseUrl,
  idPrefix,
  encoding,
  map,
  dateOrder,
  decimal,
}: ImportOptions): ImportOptions {
  checkChoice(format, 'a format to import', IMPORT_FORMATS);
  checkChoice(dateOrder, 'an order of day, month and year', DATE_ORDERS);
  checkChoice(decimal, 'a decimal mark', DECIMAL_MARKS);
  const isName = (column: unknown): boolean => typeof column === 'string' && column !== '';
  if (map !== undefined && !(isObject(map) && Object.values(map).flat().every(isName))) {
    throw new UsageError(`${JSON.stringify(map)} is not a map of fields to columns: write it like { title: 'Label' }`);
  }
  const code = lang === undefined ? undefined : languageOfTag(lang);
  if (lang !== undefined && !code) throw new UsageError(`"${lang}" is not a language code: write it like en or ru`);
  const base = baseUrl === undefined ? undefined : URL.parse(baseUrl);
  if (base === null || (base && (!base.pathname.startsWith('/') || /[?#]/.test(base.href)))) {
    throw new UsageError(`"${baseUrl}" is not a base URL: write it like https://example.org/docs/`);
  }
  return {
    format,
    lang: code,
    baseUrl: base?.href,
    idPrefix,
    encoding: charsetOfOption(encoding),
    map,
    dateOrder,
    decimal,
  };
}

function checkChoice(value: string | undefined, what: string, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value)) {
    throw new UsageError(`"${value}" is not ${what}: use one of ${choices.join(', ')}`);
  }
}

async function checkSource(path: string, options: ImportOptions): Promise<Source> {
  const stats = path === '-' ? undefined : await checkReadable(path);
  if (!stats?.isFile()) return { path, isFolder: stats?.isDirectory() ?? false, format: options.format };
  const reader = await openFile(path);
  try {
    const format = options.format ?? detectFormat(path, await reader.peek(PROBE_BYTES));
    const isBinary = format === 'warc' || format === 'html' || (format === 'csv' && (await holdsSheets(reader)));
    if (!isBinary) await asTextBytes(reader, path, options.encoding);
    if (format || extensionOf(path) === '') return { path, isFolder: false, format: format ?? 'html' };
    throw new UsageError(`Cannot tell the format of ${path}: name it with --format (${IMPORT_FORMATS.join(', ')})`);
  } finally {
    await reader.close();
  }
}

/** A folder gives its pages. Only one without pages gives its WARC, JSON and CSV files, which beside pages are assets. */
async function* readFolder(folder: string, context: Context): AsyncIterable<ImportItem[]> {
  const { options, warnings } = context;
  const { format } = options;
  let isEmpty = true;
  if (format === undefined || format === 'html') {
    for await (const batch of readDocumentFolder(folder, options)) {
      isEmpty = false;
      yield batch;
    }
  }
  if (!isEmpty) {
    if (format !== undefined) return;
    const warn = warnings.about(folder);
    for await (const file of walkFolder(folder, (name) => formatOfName(name) === 'csv')) {
      if ('path' in file)
        warn('file', `${file.path}`, 'a table beside pages is passed over: import it with --format csv');
    }
    return;
  }
  for await (const file of walkFolder(folder, (name) => isCollection(name, format))) {
    isEmpty = false;
    if ('problem' in file) yield [file];
    else yield* readFile(`${file.path}`, relative(folder, `${file.path}`), format, context);
  }
  if (isEmpty) yield [{ problem: { place: folder, reason: `the folder holds no ${format ?? 'readable'} files` } }];
}

function isCollection(name: string, format: ImportFormat | undefined): boolean {
  if (format === 'lines') return pageTypeOfName(name) === 'text/plain';
  // Excel keeps a file that starts with ~$ beside each one that is open.
  if (format === 'csv' && /^\.(?:xls[xm]?|ods)$/.test(extensionOf(name))) return !name.startsWith('~$');
  const named = formatOfName(name);
  return named !== undefined && named !== 'html' && named === (format ?? named);
}

async function* readFile(
  path: string,
  name: string,
  given: ImportFormat | undefined,
  { options, warcs, warnings }: Context,
): AsyncIterable<ImportItem[]> {
  try {
    const reader = await openFile(path);
    try {
      const format = given ?? detectFormat(path, await reader.peek(PROBE_BYTES)) ?? 'lines';
      if (format === 'warc') yield* warcs.read(reader, path);
      else if (format === 'html') yield [await readDocumentFile(reader, path, options)];
      else {
        let isEmpty = true;
        for await (const batch of readRecords(reader, format, { path, name, options, warn: warnings.about(path) })) {
          isEmpty &&= batch.length === 0;
          yield batch;
        }
        if (isEmpty) throw new UnreadableFileError(path, 'it holds no documents');
      }
    } finally {
      await reader.close();
    }
  } catch (error) {
    if (!(error instanceof UnreadableFileError)) throw error;
    yield [{ problem: { place: nameOfPath(path), reason: error.reason } }];
  }
}

async function* readRecords(reader: ByteReader, format: ImportFormat, file: ImportFile): AsyncIterable<ImportItem[]> {
  if (format === 'csv') return yield* readTableDocuments(reader, file);
  const read = format === 'jsonl' ? readJsonDocuments : readLineDocuments;
  yield* read(await asTextBytes(reader, file.path, file.options.encoding), file);
}
