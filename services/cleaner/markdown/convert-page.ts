import type { SiteRule } from '../../../shared/config/site-rules.ts';
import { codeBlock, escapeText, heading, paragraphLine } from '../../../shared/markdown/syntax.ts';
import type { Document, Section } from '../../../shared/messages/document.ts';
import type { MarkdownPage } from '../../../shared/messages/markdown-page.ts';
import { asSeen, headerValue, type RawRecord } from '../../../shared/messages/raw-record.ts';
import { asBuffer } from '../../../shared/runtime/bytes.ts';
import type { Watched } from '../../../shared/runtime/thread-pool.ts';
import { decodeBatch } from '../../../shared/warc/raw-batch.ts';
import { withMemberNames } from '../read/html/defined-names.ts';
import { encodeQueryAsPage } from '../read/query-encoding.ts';
import { decodeText, htmlToPage, type PageInput, type ParsedPage, readPage } from '../read/read-page.ts';
import { markdownOfHtml } from './from-html.ts';
import { markdownOfFields, markdownOfText, sectionsOfPdf } from './from-text.ts';
import { mainHtmlOf } from './main-html.ts';
import { placeSections, withoutMarks } from './section-marks.ts';

const FOLLOWED_SCHEME = /^(?:https?|ftp|mailto|tel):$/;

export interface ConvertInput {
  document: Document;
  /** The record that it was read from, as it is stored. */
  raw: Uint8Array | undefined;
  sites: SiteRule[];
}

/** Markdown with section marks, and the sections that they stand for. */
interface Marked {
  body: string;
  sections: Section[];
}

/** It runs on a thread of a pool. A page whose markup has hung or crashed one is made from its text. */
export default async function convertPage(input: ConvertInput & Watched): Promise<MarkdownPage> {
  const { document, raw, sites, progress, setAside } = input;
  const { id, url, title, description, date } = document;
  Atomics.store(progress, 0, 1);
  const [stored] = raw && !setAside.size ? decodeBatch(raw) : [];
  const { body, sections } = (stored && (await fromRecord(stored.record, document, sites))) ?? fromDocument(document);
  const whole = withTitle(body, title);
  return { id, url, title, description, date, ...placeSections(whole && `${whole}\n`, sections) };
}

async function fromRecord(record: RawRecord, { url, lang }: Document, sites: SiteRule[]): Promise<Marked | undefined> {
  if (record.kind === 'document') {
    const { html, text } = record.document;
    return html === undefined || text !== undefined
      ? undefined
      : fromPage(await htmlToPage(html, url, sites, lang), url);
  }
  const file = fileOf(record);
  if (!file) return undefined;
  const page = await readPage({ ...file, url, lang }, sites);
  // Plain text has its structure in its white space.
  if (page.content.type === 'text')
    return { body: codeBlock(decodeText(asBuffer(file.body), page.charset)), sections: [] };
  return fromPage(page, url);
}

function fileOf(record: RawRecord): Pick<PageInput, 'body' | 'contentType'> | undefined {
  if (record.kind !== 'response') return record.kind === 'file' ? record : undefined;
  const { headers, body } = asSeen(record);
  return { body, contentType: headerValue(headers, 'content-type') };
}

function fromPage({ markup, content, base, charset }: ParsedPage, url: string | null): Marked | undefined {
  if (!markup) return undefined;
  const baseUrl = (URL.parse(base ?? '', url ?? undefined) ?? URL.parse(url ?? ''))?.href;
  const { html, sections } = mainHtmlOf(markup.bytes, markup.isXml);
  return {
    body: markdownOfHtml(html, (href) => addressOf(encodeQueryAsPage(href, charset), baseUrl)),
    sections: withMemberNames(sections, content.title),
  };
}

/** A file that was imported with no URL keeps its relative links. */
function addressOf(href: string, base: string | undefined): string | undefined {
  const url = URL.parse(href, base);
  if (!url) return !base && /^[^:&]+$/.test(href) ? href : undefined;
  [url.username, url.password] = ['', ''];
  // An imported file may link to those beside it, but a site may not.
  const isLocal = url.protocol === 'file:' && base?.startsWith('file:');
  return isLocal || FOLLOWED_SCHEME.test(url.protocol) ? url.href : undefined;
}

function fromDocument(document: Document): Marked {
  const { text, description, type } = document;
  const sections = type === 'pdf' ? sectionsOfPdf(document) : document.sections;
  const blocks = [text ? markdownOfText({ ...document, sections }) : paragraphLine(escapeText(description))];
  if (type !== 'pdf') blocks.push(markdownOfFields(document));
  return { body: blocks.filter(Boolean).join('\n\n'), sections };
}

/** Content with no heading of its own at the top gets the document's title. */
function withTitle(body: string, title: string): string {
  const inline = escapeText(title).trim();
  if (!inline || /^(?:#{1,6}|(?:.*\n){1,6}#) /.test(body)) return body;
  const [firstLine] = body.split('\n', 1);
  const isFirstLine = [paragraphLine(inline), `**${inline}**`].includes(withoutMarks(firstLine));
  return `${heading(1, inline)}\n\n${isFirstLine ? body.slice(firstLine.length).trimStart() : body}`.trimEnd();
}
