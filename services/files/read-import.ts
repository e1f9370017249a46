import { UsageError } from '../../shared/errors/errors.ts';
import { checkReadable, openFile, UnreadableFileError } from '../../shared/text-files/open-file.ts';
import { nameOfPath } from '../../shared/text-files/problem.ts';
import { asTextBytes, charsetOfOption, PROBE_BYTES } from '../../shared/text-files/text-bytes.ts';
import { languageOfTag } from './document-input.ts';
import { detectFormat, extensionOf, formatOfName, pageTypeOfName } from './file-types.ts';
import { IMPORT_FORMATS, type ImportFormat, type ImportItem, type ImportOptions } from './import-types.ts';
import { readDocumentFile, readDocumentFolder } from './read-document-files.ts';
import { readJsonDocuments, readLineDocuments } from './read-records.ts';
import { walkFolder } from './walk-folder.ts';
import { WarcImport } from './warc/warc-import.ts';

interface Source {
  path: string;
  isFolder: boolean;
  /** Undefined for a folder or a pipe, until it is read. */
  format: ImportFormat | undefined;
}

/**
 * The raw records for files and folders, in order, with a problem for each part that was left out. Wrong options
 * and paths throw before the first record.
 */
export async function* readImport(paths: string[], given: ImportOptions = {}): AsyncIterable<ImportItem> {
  const options = checkOptions(given);
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) throw new UsageError('Standard input (-) can be read only once');
  const sources: Source[] = [];
  for (const path of paths) sources.push(await checkSource(path, options));
  const warcs = new WarcImport(options);
  for (const source of sources) {
    const batches = source.isFolder ? readFolder(source.path, options, warcs) : readFile(source, options, warcs);
    for await (const batch of batches) for (const item of batch) yield item;
  }
  yield* warcs.resolveRevisits();
}

function checkOptions({ format, lang, baseUrl, idPrefix, encoding }: ImportOptions): ImportOptions {
  if (format !== undefined && !IMPORT_FORMATS.includes(format)) {
    throw new UsageError(`"${format}" is not a format to import: use one of ${IMPORT_FORMATS.join(', ')}`);
  }
  const code = lang === undefined ? undefined : languageOfTag(lang);
  if (lang !== undefined && !code) throw new UsageError(`"${lang}" is not a language code: write it like en or ru`);
  const base = baseUrl === undefined ? undefined : URL.parse(baseUrl);
  if (base === null || (base && (!base.pathname.startsWith('/') || /[?#]/.test(base.href)))) {
    throw new UsageError(`"${baseUrl}" is not a base URL: write it like https://example.org/docs/`);
  }
  return { format, lang: code, baseUrl: base?.href, idPrefix, encoding: charsetOfOption(encoding) };
}

async function checkSource(path: string, options: ImportOptions): Promise<Source> {
  const stats = path === '-' ? undefined : await checkReadable(path);
  if (!stats?.isFile()) return { path, isFolder: stats?.isDirectory() ?? false, format: options.format };
  const reader = await openFile(path);
  try {
    const format = options.format ?? detectFormat(path, await reader.peek(PROBE_BYTES));
    if (format !== 'warc' && format !== 'html') await asTextBytes(reader, path, options.encoding);
    if (format || extensionOf(path) === '') return { path, isFolder: false, format: format ?? 'html' };
    throw new UsageError(`Cannot tell the format of ${path}: name it with --format (${IMPORT_FORMATS.join(', ')})`);
  } finally {
    await reader.close();
  }
}

/** A folder gives its pages. Only one without pages gives its WARC and JSON files, which beside pages are assets. */
async function* readFolder(folder: string, options: ImportOptions, warcs: WarcImport): AsyncIterable<ImportItem[]> {
  const { format } = options;
  let isEmpty = true;
  if (format === undefined || format === 'html') {
    for await (const batch of readDocumentFolder(folder, options)) {
      isEmpty = false;
      yield batch;
    }
  }
  if (!isEmpty) return;
  for await (const file of walkFolder(folder, (name) => isCollection(name, format))) {
    isEmpty = false;
    if ('problem' in file) yield [file];
    else yield* readFile({ path: file.path.toString(), format }, options, warcs);
  }
  if (isEmpty) yield [{ problem: { place: folder, reason: `the folder holds no ${format ?? 'readable'} files` } }];
}

function isCollection(name: string, format: ImportFormat | undefined): boolean {
  if (format === 'lines') return pageTypeOfName(name) === 'text/plain';
  const named = formatOfName(name);
  return named !== undefined && named !== 'html' && named === (format ?? named);
}

async function* readFile(
  source: Pick<Source, 'path' | 'format'>,
  options: ImportOptions,
  warcs: WarcImport,
): AsyncIterable<ImportItem[]> {
  const { path } = source;
  try {
    const reader = await openFile(path);
    try {
      const format = source.format ?? detectFormat(path, await reader.peek(PROBE_BYTES)) ?? 'lines';
      if (format === 'warc') yield* warcs.read(reader, path);
      else if (format === 'html') yield [await readDocumentFile(reader, path, options)];
      else {
        const read = format === 'jsonl' ? readJsonDocuments : readLineDocuments;
        let isEmpty = true;
        for await (const batch of read(await asTextBytes(reader, path, options.encoding), path, options)) {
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
