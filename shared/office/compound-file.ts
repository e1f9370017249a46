import CFB from 'cfb';
import { decodeAs } from '../charset/decode.ts';
import { charsetOfCodePage } from './code-pages.ts';
import { readDoc } from './doc.ts';
import { DocFile } from './doc-file.ts';
import type { Content, Properties } from './markup.ts';
import { NEEDS_PASSWORD, OfficeError, OLD_EXCEL } from './office-error.ts';

/** The stream that shows what a file is, if it is not Word's. */
const REFUSALS = [
  ['EncryptedPackage', NEEDS_PASSWORD],
  ['Workbook', OLD_EXCEL],
  ['Book', OLD_EXCEL],
  ['PowerPoint Document', 'old PowerPoint format (.ppt) is not read: save it as .pptx'],
];
const Property = { codePage: 1, title: 2, subject: 3, author: 4, keywords: 5, comments: 6, created: 12, modified: 13 };
const Type = { bytes: 30, utf16: 31, time: 64 };
const SECTION_OFFSET = 44;
/** Times count tenths of a microsecond from 1601. */
const EPOCH_MS = Date.UTC(1601, 0, 1);

/** The summary is a property set, which [MS-OLEPS] describes. */
function propertiesOfSummary(summary: Buffer): Properties {
  const section = summary.subarray(summary.readUInt32LE(SECTION_OFFSET));
  const values = new Map<number, Buffer>();
  for (let at = 1; at <= section.readUInt32LE(4); at++) {
    values.set(section.readUInt32LE(8 * at), section.subarray(section.readUInt32LE(8 * at + 4)));
  }
  const charset = charsetOfCodePage(values.get(Property.codePage)?.readUInt16LE(4)) ?? 'windows-1252';
  const text = (id: number): string | undefined => {
    const value = values.get(id);
    if (value?.[0] !== Type.bytes && value?.[0] !== Type.utf16) return undefined;
    const [width, encoding] = value[0] === Type.utf16 ? [2, 'utf-16le'] : [1, charset];
    return decodeAs(value.subarray(8, 8 + width * value.readUInt32LE(4)), encoding).split('\0', 1)[0];
  };
  const time = (id: number): string | undefined => {
    const value = values.get(id);
    const ms = value?.[0] === Type.time ? EPOCH_MS + Number(value.readBigUInt64LE(4) / 10_000n) : 0;
    return ms > 0 ? new Date(ms).toISOString() : undefined;
  };
  return {
    title: text(Property.title),
    description: text(Property.comments) || text(Property.subject),
    author: text(Property.author),
    keywords: text(Property.keywords),
    created: time(Property.created),
    modified: time(Property.modified),
  };
}

/** Of the formats in this container, only Word's is read. */
export function readCompoundFile(bytes: Buffer): Content {
  const container = CFB.parse(bytes);
  const stream = (name: string): Buffer | undefined => {
    const entry = CFB.find(container, `/${name}`);
    return entry?.content ? Buffer.from(entry.content) : undefined;
  };
  const main = stream('WordDocument');
  if (!main) throw new OfficeError(REFUSALS.find(([name]) => stream(name))?.[1] ?? 'binary data');
  const content = readDoc(new DocFile(main, stream));
  try {
    return { ...content, properties: propertiesOfSummary(stream('\x05SummaryInformation') ?? Buffer.alloc(0)) };
  } catch {
    // The text is worth having when the summary is missing or damaged.
    return { ...content, properties: {} };
  }
}
