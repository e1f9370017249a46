export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** A place in a document's text that a URL fragment leads to. */
export interface Anchor {
  /** Where the heading starts in `text`, as `String.slice` counts. */
  offset: number;
  /** The fragment, without `#` and not percent-encoded. */
  id: string;
}

/** A part of a document's text, which runs from a heading or a defined name up to the next section. */
export interface Section {
  /** Where it starts in `text`, as `String.slice` counts. */
  offset: number;
  /** Empty for a place that has only an anchor, such as a page of a PDF. */
  title: string;
  /** The fragment that leads to it, without `#` and not percent-encoded. */
  anchor: string | null;
  /** 1 to 6 for a heading, and more for a defined name. Its parent is the last section before it with a lower level. */
  level: number;
  /** The full name that it defines, such as `os.path.join`, `Vec::push` or `work_mem`. */
  name?: string;
}

/** The one form of a document: for export, import and the API. */
export interface Document {
  id: string;
  url: string | null;
  title: string;
  /** An ISO 639 code in lower case with no region, or `und`. */
  lang: string;
  /** Main content, its headings included, with a line break between blocks. */
  text: string;
  /** Text that is neither main content nor declared boilerplate. It is searched at low weight. */
  otherText: string;
  /** In order of offset. */
  sections: Section[];
  /** The titles of the sections. */
  headings: string[];
  /** The anchors of the sections. */
  anchors: Anchor[];
  description: string;
  /** ISO 8601: a date, or a date and time. */
  date: string | null;
  /** What it was read from: `html`, `pdf`, `text`, `markdown`, an office format such as `docx`, or `record` for JSON and lines. */
  type: string;
  /** Set for a page that is mostly entries for other pages, as a blog's front page is. */
  isList?: true;
  fields: Record<string, JsonValue>;
}

/** A document as a user gives it. `html` is read as a page is; what is given beside it wins. */
export type DocumentInput = Pick<Document, 'id'> & Partial<Document> & { html?: string };

/** Any further property, such as `price`, goes into `fields`. */
export type FlatDocumentInput = DocumentInput & Record<string, unknown>;
