// What can be told of an office file without opening it. This loads no reader.

const OOXML = 'application/vnd.openxmlformats-officedocument';
const ODF = 'application/vnd.oasis.opendocument';

/** Each format that is read, by the `type` that its documents get. Templates and files with macros count as their kind. */
export const OFFICE_FORMATS = {
  docx: { label: 'Word', variants: ['docm', 'dotx', 'dotm'], mediaType: `${OOXML}.wordprocessingml.document` },
  doc: { label: 'Word 97–2003', variants: [], mediaType: 'application/msword' },
  xlsx: { label: 'Excel', variants: ['xlsm', 'xltx', 'xltm'], mediaType: `${OOXML}.spreadsheetml.sheet` },
  pptx: {
    label: 'PowerPoint',
    variants: ['pptm', 'ppsx', 'ppsm', 'potx', 'potm'],
    mediaType: `${OOXML}.presentationml.presentation`,
  },
  odt: { label: 'OpenDocument text', variants: ['ott'], mediaType: `${ODF}.text` },
  ods: { label: 'OpenDocument spreadsheet', variants: ['ots'], mediaType: `${ODF}.spreadsheet` },
  odp: { label: 'OpenDocument slides', variants: ['otp'], mediaType: `${ODF}.presentation` },
  rtf: { label: 'RTF', variants: [], mediaType: 'application/rtf' },
  epub: { label: 'EPUB', variants: [], mediaType: 'application/epub+zip' },
};

export type OfficeType = keyof typeof OFFICE_FORMATS;

/** The media type that each extension stands for. */
export const OFFICE_EXTENSIONS = new Map([
  ...Object.entries(OFFICE_FORMATS).flatMap(([type, { variants, mediaType }]) =>
    [type, ...variants].map((extension): [string, string] => [`.${extension}`, mediaType]),
  ),
  // These are not read, but are reported and not passed over in silence. Some are newer files or HTML under an old name.
  ['.xls', 'application/vnd.ms-excel'],
  ['.ppt', 'application/vnd.ms-powerpoint'],
  ['.pps', 'application/vnd.ms-powerpoint'],
]);

/** The media type under which an office file is stored when its server or its name does not tell which kind it is. */
export const UNKNOWN_OFFICE_TYPE = 'application/octet-stream';

const ZIP_START = 'PK\x03\x04';
const COMPOUND_START = '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1';
const RTF_START = /^(?:\xef\xbb\xbf)?\s*\{\\rtf/;
const ZIP_NAME_OFFSET = 30;
/** What an office file's first entry is called. */
const FIRST_ENTRY =
  /^(?:mimetype|\[Content_Types\]|\[trash\]|(?:_rels|docProps|customXml|word|xl|ppt|OEBPS|OPS|EPUB|Configurations2|Thumbnails|Pictures)\/|META-INF\/(?!MANIFEST\.MF)|(?:content|meta|styles|settings)\.xml|manifest\.rdf)/;

/** `compound` is Microsoft's container for the files of Office 97–2003, and for newer ones with a password. */
export function containerOf(bytes: Buffer): 'zip' | 'compound' | 'rtf' | undefined {
  const start = bytes.toString('latin1', 0, 32);
  if (start.startsWith(ZIP_START)) return 'zip';
  if (start.startsWith(COMPOUND_START)) return 'compound';
  return RTF_START.test(start) ? 'rtf' : undefined;
}

export function hasOfficeExtension({ pathname }: URL): boolean {
  return OFFICE_EXTENSIONS.has(pathname.slice(pathname.lastIndexOf('.')).toLowerCase());
}

/** For a media type in lower case with no parameters. It includes the old formats that are only named, and not read. */
export function isOfficeMediaType(type: string): boolean {
  return /^(?:application|text)\/(?:x-)?(?:rtf|msword|ms-?excel|epub|vnd\.(?:openxmlformats|oasis\.opendocument|ms-(?:word|excel|powerpoint)))/.test(
    type,
  );
}

/** Whether a file's first hundred bytes may be an office file's. Only opening it tells its format. */
export function startsAsOffice(bytes: Buffer, mediaType = ''): boolean {
  const container = containerOf(bytes);
  if (container !== 'zip') return container !== undefined;
  return isOfficeMediaType(mediaType) || FIRST_ENTRY.test(bytes.toString('latin1', ZIP_NAME_OFFSET, 100));
}
