import type { DateOrder } from '../../shared/dates/iso-date.ts';
import type { RawRecord } from '../../shared/messages/raw-record.ts';
import type { Problem } from '../../shared/text-files/problem.ts';
import type { Warn } from '../../shared/text-files/warnings.ts';

export const IMPORT_FORMATS = ['warc', 'jsonl', 'csv', 'lines', 'html'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** `html` stands for every file that is one document: HTML, PDF, text, Markdown and office files. */
export type ImportFormat = (typeof IMPORT_FORMATS)[number];

export interface ImportOptions {
  /** Without it, each file's name and content decide. */
  format?: ImportFormat;
  /** The documents' language, unless a record names its own. */
  lang?: string;
  /** The URL that a folder is published at, and that relative URLs in JSON and tables are resolved against. */
  baseUrl?: string;
  /** Goes before every id, except those of captured pages, whose id is always their URL. */
  idPrefix?: string;
  encoding?: string;
  /** The column or JSON key that gives a field, such as `{ title: 'Label' }`. The texts of several are joined. */
  map?: Readonly<Record<string, string | readonly string[]>>;
  /** Of dates such as 01/02/2024. Without it, a file's other dates must show it. */
  dateOrder?: DateOrder;
  /** Of a table's numbers, such as 1.234. Without it, the table's other numbers show it. */
  decimal?: DecimalMark;
}

/** A file that is being read for an import. */
export interface ImportFile {
  path: string;
  /** Its path from the folder that was named, or else its last part. */
  name: string;
  options: ImportOptions;
  warn: Warn;
}

export type ImportItem = { record: RawRecord } | { problem: Problem };

/** For a file, or a body in a WARC, after it is decompressed. */
export const MAX_BODY_BYTES = 64 * 1024 * 1024;
export const BODY_TOO_LARGE = `it is larger than ${MAX_BODY_BYTES / 2 ** 20} MB`;
