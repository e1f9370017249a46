import { CrawldexError } from '../../../shared/errors/errors.ts';
import type { Document } from '../../../shared/messages/document.ts';

export type Content = Omit<Document, 'id' | 'url'>;

/** What one response says. Addresses are as the page wrote them, with entities decoded; none is resolved. */
export interface ParsedPage {
  content: Content;
  /** Distinct, and without fragments. */
  hrefs: string[];
  /** Those of `hrefs` that only links with `rel=nofollow` lead to. */
  nofollowHrefs: string[];
  /** Those of `hrefs` whose links all change something: a script sends them by another method than GET, or asks first. */
  actionHrefs: string[];
  base: string | null;
  canonical: string | null;
  /** Where a meta refresh leads. */
  refresh: string | null;
  /** It leads there with no wait, so that a reader never sees this page. */
  refreshesAtOnce: boolean;
  /** Meta tags that hold a robots directive, in lower case. */
  robots: [name: string, content: string][];
  charset: string;
  /** The HTML that it was read from, in UTF-8 and with a site rule's choices marked. Office files and Markdown have it too. */
  markup?: { bytes: Buffer; isXml: boolean };
  /** It has nearly no text, and scripts that would fill it. */
  looksLikeShell: boolean;
}

/** The bytes are of no type that can be read. The message is a short cause, the same for all pages that share it. */
export class UnreadableError extends CrawldexError {
  override name = 'UnreadableError';
}

/** A page with no markup. Its language is still to be decided. */
export function plainPage(content: Pick<Content, 'type' | 'title' | 'text'> & Partial<Content>): ParsedPage {
  return {
    content: {
      lang: 'und',
      otherText: '',
      sections: [],
      headings: [],
      anchors: [],
      description: '',
      date: null,
      fields: {},
      ...content,
    },
    hrefs: [],
    nofollowHrefs: [],
    actionHrefs: [],
    base: null,
    canonical: null,
    refresh: null,
    refreshesAtOnce: false,
    robots: [],
    charset: 'utf-8',
    looksLikeShell: false,
  };
}
