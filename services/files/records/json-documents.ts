import { nameOfPath, placeOfLine } from '../../../shared/text-files/problem.ts';
import { parseJsonLines } from '../../../shared/text-files/read-json-lines.ts';
import { scanLines } from '../../../shared/text-files/read-lines.ts';
import type { TextBytes } from '../../../shared/text-files/text-bytes.ts';
import { warnOfGuesses } from '../../../shared/text-files/warnings.ts';
import { isObject, wrappedRecords } from '../../../shared/text-files/wrapped-records.ts';
import { hasId, hasText, listKeys } from '../document-input.ts';
import { documentItem } from '../document-item.ts';
import type { ImportFile, ImportItem } from '../import-types.ts';
import { withoutHtml } from './html-text.ts';
import { KeyMap, type MappedRecord } from './key-map.ts';
import { MappedDocuments, type PlacedRecord } from './mapped-documents.ts';

export async function* readJsonDocuments(
  source: TextBytes,
  { path, options, warn }: ImportFile,
): AsyncIterable<ImportItem[]> {
  const keyMap = new KeyMap(options.map, 'json');
  const documents = new MappedDocuments(options, warn);

  function recordsOf(value: unknown, place: string, mayWrap: boolean): (PlacedRecord | ImportItem)[] {
    if (!isObject(value)) return [documentItem(value, options, () => place)];
    const mapped = keyMap.apply(value);
    if (isDocument(mapped)) return [{ ...withPlainTexts(mapped), place }];
    const isWrapper = mayWrap && mapped.properties.text === undefined && mapped.properties.html === undefined;
    const lists = isWrapper ? wrappedRecords(value, (first) => isDocument(keyMap.apply(first))) : [];
    if (lists.length === 1) {
      const [{ path: key, records }] = lists;
      return records.flatMap((record, at) => recordsOf(record, `${place}, ${key}[${at}]`, false));
    }
    const [lacking, field] = hasId(mapped.properties)
      ? ['"text", "html" or "title"', 'text']
      : ['"id", "_id" or "url"', 'id'];
    const reason =
      lists.length > 1
        ? `it holds several lists (${lists
            .slice(0, 10)
            .map((list) => list.path)
            .join(', ')}): give each a file of its own`
        : `the document has no ${lacking} (${listKeys(value)}): name the key with --map ${field}=KEY`;
    return [{ problem: { place, reason } }];
  }

  const values = parseJsonLines(scanLines(source, warnOfGuesses(path, warn)), path, warn);
  for await (const entries of values) {
    yield documents.itemsOf(
      entries.flatMap((entry) =>
        'problem' in entry ? entry : recordsOf(entry.value, placeOfLine(path, entry.number), true),
      ),
    );
  }
  for (const key of keyMap.unseen)
    warn('column', nameOfPath(path), `no record has the key "${key}" that --map names`, key);
}

function isDocument({ properties }: MappedRecord): boolean {
  return hasId(properties) && hasText(properties);
}

/** Under its own name a text is taken as it is. Under another, such as `body`, it is often HTML. */
function withPlainTexts(mapped: MappedRecord): MappedRecord {
  for (const property of ['title', 'text', 'description'] as const) {
    const value = mapped.properties[property];
    if (typeof value === 'string' && mapped.keys[property] !== property)
      mapped.properties[property] = withoutHtml(value);
  }
  return mapped;
}
