import type { SiteRule } from '../../shared/config/site-rules.ts';
import type { Finding } from '../../shared/frontier/findings.ts';
import { saysNotFound } from '../../shared/frontier/not-found.ts';
import { keyOf, keyOfId } from '../../shared/frontier/url-key.ts';
import type { Change } from '../../shared/messages/change.ts';
import type { Document, DocumentInput } from '../../shared/messages/document.ts';
import {
  asSeen,
  type FileRecord,
  headerValue,
  type RawRecord,
  type ResponseRecord,
} from '../../shared/messages/raw-record.ts';
import { type Outline, outlineOf, sectionsFrom } from '../../shared/messages/sections.ts';
import { directivesOf } from './directives.ts';
import { contentHashOf, fingerprintOf } from './fingerprint.ts';
import type { LinkTable } from './links.ts';
import { detectLanguage } from './read/language.ts';
import type { Content } from './read/page.ts';
import { htmlToPage, readPage } from './read/read-page.ts';
import type { TrapDetector } from './trap-detector.ts';

/** A page with more text than this is not merely a redirect or a "not found" notice. */
const MAX_NOTICE_LENGTH = 500;

export interface CleanContext {
  sites: readonly SiteRule[];
  /** The name that robots directives may call this crawler by. */
  agent: string;
  links: LinkTable;
  /** Only if the links will be followed. */
  traps: TrapDetector | undefined;
}

export interface Cleaned extends Partial<Finding> {
  change?: Change;
}

/** What the index is to make of one raw record. It throws for one that cannot be read. */
export async function cleanRecord(record: RawRecord, context: CleanContext): Promise<Cleaned> {
  const { version } = record;
  switch (record.kind) {
    case 'response':
      return cleanResponse(record, context);
    case 'file':
      return cleanFile(record, context);
    case 'document':
      return { change: { kind: 'put', version, document: await completeDocument(record.document, context) } };
    case 'delete':
      return { change: { kind: 'delete', version, id: record.id } };
    case 'revisit':
      return {};
  }
}

async function cleanResponse(
  record: ResponseRecord,
  { sites, agent, links: table, traps }: CleanContext,
): Promise<Cleaned> {
  const { version, url, lang, status } = record;
  const { headers, body } = asSeen(record);
  const removal: Change = { kind: 'delete', version, id: url };
  // Only an imported archive holds responses that are no page.
  if (status >= 300)
    return status === 404 || status === 410 || (status < 400 && status !== 304) ? { change: removal } : {};
  const [contentType, langHint] = ['content-type', 'content-language'].map((name) => headerValue(headers, name));
  const page = await readPage({ body, contentType, url, lang, langHint }, sites);
  const { canonical, ...outlinks } = table.linksOf(page, url);
  const { links, refresh } = outlinks;
  const { noindex, nofollow } = directivesOf(page.robots, headers, agent);
  const document: Document = { id: url, url, ...page.content };
  const fingerprint = fingerprintOf(document, canonical);
  const suspects = traps?.suspectsOf(document, fingerprint.exact, links);
  const targets = traps && links.map((link) => table.urls[link]);
  const found = { ...outlinks, nofollow, suspects, contentHash: targets && contentHashOf(document, targets) };
  const target = refresh !== undefined && page.refreshesAtOnce ? table.urls[refresh] : url;
  if (keyOf(target) !== keyOf(url) && document.text.length + document.otherText.length <= MAX_NOTICE_LENGTH) {
    return { ...found, change: removal, verdict: 'redirect', verdictDetail: target };
  }
  const isNotice = document.type === 'html' && document.text.length <= MAX_NOTICE_LENGTH;
  const notice = isNotice ? [document.title, document.headings[0] ?? ''].find(saysNotFound) : undefined;
  if (notice)
    return {
      ...found,
      change: removal,
      verdict: 'not-found',
      verdictDetail: `HTTP ${status}, but it says "${notice}"`,
    };
  if (noindex) return { ...found, change: removal, verdict: 'noindex' };
  return {
    ...found,
    change: { kind: 'put', version, document, fingerprint },
    verdict: page.looksLikeShell ? 'shell' : undefined,
  };
}

async function cleanFile(
  { version, id, url, contentType, body, lang }: FileRecord,
  context: CleanContext,
): Promise<Cleaned> {
  const page = await readPage({ body, contentType, url, lang }, context.sites);
  const links = url && keyOfId(url) ? context.links.linksOf(page, url).links : undefined;
  return { change: { kind: 'put', version, document: { id, url, ...page.content } }, links };
}

/** What the user gives wins over what was read from the HTML. Offsets hold only for the text that they were read with. */
function outlineGiven({ text, sections, headings, anchors }: DocumentInput, read?: Content): Outline {
  if (sections) return outlineOf(sections);
  const inText = text === undefined ? read : undefined;
  if (inText && !headings && !anchors) return outlineOf(inText.sections);
  return outlineOf(
    sectionsFrom(text ?? read?.text ?? '', headings ?? read?.headings ?? [], anchors ?? inText?.anchors ?? []),
  );
}

async function completeDocument({ html, ...given }: DocumentInput, { sites }: CleanContext): Promise<Document> {
  const url = given.url ?? null;
  if (html !== undefined) {
    const { content } = await htmlToPage(html, url, sites, given.lang);
    return {
      ...content,
      ...given,
      url,
      ...outlineGiven(given, content),
      fields: { ...content.fields, ...given.fields },
    };
  }
  const { id, title = '', text = '', otherText = '', description = '' } = given;
  const { date = null, type = 'record', fields = {} } = given;
  const lang = given.lang ?? (await detectLanguage(title ? `${title}\n${text}` : text || otherText));
  return { id, url, title, lang, text, otherText, ...outlineGiven(given), description, date, type, fields };
}
