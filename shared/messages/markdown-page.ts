import type { Document, Section } from './document.ts';

/** A document's main content as Markdown. */
export interface MarkdownPage extends Pick<Document, 'id' | 'url' | 'title' | 'description' | 'date'> {
  markdown: string;
  /** Their offsets are places in `markdown`, each at the start of a line. */
  sections: Section[];
}
