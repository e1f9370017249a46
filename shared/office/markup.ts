// The few elements that every format's reader writes. Parameters are HTML unless they are called text.

import { html } from '../web/html.ts';

/** What lies beyond this many characters of HTML is left out. */
export const MAX_HTML_LENGTH = 30_000_000;
const SHORT_FIRST_PARAGRAPH = /^<p>((?:(?!<\/p>).){1,120})<\/p>/;

/** What a file says of itself, as text. Dates are as it wrote them. */
export interface Properties {
  title?: string;
  description?: string;
  author?: string;
  keywords?: string;
  lang?: string;
  created?: string;
  modified?: string;
}

/** What a format's reader gives. */
export interface Content {
  properties: Properties;
  /** A title that the text itself marks as one. */
  shownTitle?: string;
  body: string;
  /** What a reader may not look at: the headers and footers of pages, and hidden slides and sheets. */
  aside: string;
}

export function escapeText(text: string): string {
  return html`${text}`.source;
}

export function linkStart(href: string): string {
  return `<a href="${escapeText(href)}">`;
}

/** A footnote, a comment, a text box or a speaker's notes. */
export function noteOf(blocks: string): string {
  return blocks && `<div role="note">${blocks}</div>`;
}

export function rowOf(cells: string[]): string {
  return cells.some(Boolean) ? `<tr><td>${cells.join('</td><td>')}</td></tr>` : '';
}

export function tableOf(rows: string[]): string {
  return rows.some(Boolean) ? `<table>${rows.join('')}</table>` : '';
}

/** Many slides have their title in a plain text box. */
export function slideOf(number: number, titleText: string, body: string): string {
  const title = escapeText(titleText.trim());
  if (!title && !body) return '';
  const [opening = '', firstLine] = (!title && SHORT_FIRST_PARAGRAPH.exec(body)) || [];
  const heading = `<h2 id="slide=${number}">${title || firstLine || `Slide ${number}`}</h2>`;
  return `<section>${heading}${body.slice(opening.length)}</section>`;
}
