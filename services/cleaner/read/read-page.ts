import { isUtf8 } from 'node:buffer';
import { charsetOfBom, decodeAs } from '../../../shared/charset/decode.ts';
import type { SiteRule } from '../../../shared/config/site-rules.ts';
import { asBuffer } from '../../../shared/runtime/bytes.ts';
import { readHtml } from './html/read-html.ts';
import { detectLanguage, languageCode } from './language.ts';
import type { Content, ParsedPage } from './page.ts';
import { charsetOfPage } from './page-charset.ts';
import { cutAtWord, readPlainText } from './plain-text.ts';
import { readHtmlByRule, ruleFor } from './site-rules.ts';
import { type Format, parseContentType, sniffFormat } from './sniff.ts';

export { type ParsedPage, UnreadableError } from './page.ts';

export interface PageInput {
  body: Uint8Array;
  contentType: string | undefined;
  url: string | null;
  /** The language that the user gave, which overrides detection. */
  lang?: string;
  /** The Content-Language header. */
  langHint?: string;
}

/** With less main text than this, the rest of the page helps to tell its language. */
const SHORT_TEXT_LENGTH = 200;
const MAX_FIELD_LENGTH = 1000;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character
const COLOUR_CODE = /\x1b\[[\d;]*[mK]/g;

function toUtf8(body: Buffer, charset: string): Buffer {
  if (charset === 'utf-8' && isUtf8(body)) return charsetOfBom(body) ? body.subarray(3) : body;
  return Buffer.from(decodeAs(body, charset));
}

/** Saved terminal output has colour codes, which would stick to its words. */
export function decodeText(body: Buffer, charset: string): string {
  return decodeAs(body, charset).replace(COLOUR_CODE, '');
}

function readMarkup(bytes: Buffer, isXml: boolean, rule: SiteRule | undefined): ParsedPage | Promise<ParsedPage> {
  return rule ? readHtmlByRule(bytes, isXml, rule) : readHtml(bytes, isXml);
}

async function readFormat(
  format: Format,
  body: Buffer,
  input: PageInput,
  rules: readonly SiteRule[],
): Promise<ParsedPage> {
  if (format === 'pdf') return (await import('./pdf.ts')).readPdf(body);
  if (format === 'office') return (await import('./office.ts')).readOffice(body, input.url);
  const { type, label } = parseContentType(input.contentType);
  const isMarkup = format === 'html' || format === 'xhtml';
  const charset = charsetOfPage(body, label, !isMarkup ? 'none' : type.endsWith('xml') ? 'xml' : 'html');
  let page: ParsedPage;
  if (isMarkup) page = await readMarkup(toUtf8(body, charset), format === 'xhtml', ruleFor(input.url, rules));
  else if (format === 'text') page = readPlainText(decodeText(body, charset));
  else page = await (await import('./markdown.ts')).readMarkdown(decodeText(body, charset));
  page.charset = charset;
  return page;
}

/** Hits carry these whole. What is cut off stays findable. */
function truncateTitleAndDescription(content: Content): void {
  for (const label of ['title', 'description'] as const) {
    const whole = content[label];
    if (whole.length <= MAX_FIELD_LENGTH) continue;
    content[label] = cutAtWord(whole, MAX_FIELD_LENGTH);
    content.otherText = `${content.otherText}\n${whole}`.trimStart();
  }
}

/** The language that the page declares gives way to the one that it is in. */
async function finish(page: ParsedPage, lang: string | undefined, langHint?: string): Promise<ParsedPage> {
  const { content } = page;
  truncateTitleAndDescription(content);
  const { title, text, otherText } = content;
  const sample = text.length < SHORT_TEXT_LENGTH ? `${title}\n${text}\n${otherText.slice(0, SHORT_TEXT_LENGTH)}` : text;
  content.lang = lang
    ? (languageCode(lang) ?? 'und')
    : await detectLanguage(sample, languageCode(content.lang) ?? langHint);
  return page;
}

/** Reads a response or a file of any supported type. Throws `UnreadableError` for all others. */
export async function readPage(input: PageInput, rules: readonly SiteRule[]): Promise<ParsedPage> {
  const body = asBuffer(input.body);
  const page = await readFormat(sniffFormat(body, input.contentType, input.url), body, input, rules);
  return finish(page, input.lang, input.langHint);
}

/** Reads HTML that is already text, so that any encoding it declares is beside the point. */
export async function htmlToPage(
  html: string,
  url: string | null,
  rules: readonly SiteRule[],
  lang?: string,
): Promise<ParsedPage> {
  const isXml = /^\s*<\?xml|\/1999\/xhtml/.test(html.slice(0, 1024));
  return finish(await readMarkup(Buffer.from(html), isXml, ruleFor(url, rules)), lang);
}
