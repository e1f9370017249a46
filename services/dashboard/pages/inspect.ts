import { z } from 'zod';
import type { Analyzer } from '../../../shared/analysis/types.ts';
import type { Document } from '../../../shared/messages/document.ts';
import { headerValue, type ResponseRecord } from '../../../shared/messages/raw-record.ts';
import type { UrlStory } from '../../../shared/messages/reports.ts';
import { counted, formatBytes, formatCount } from '../../../shared/web/format.ts';
import { type Content, externalLink, type Html, html, pathWith } from '../../../shared/web/html.ts';
import { found } from '../../../shared/web/http-error.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard } from '../dashboard.ts';
import type { Frame } from './frame.ts';
import { capitalized, card, emptyState, facts, inspectLink, lookUpForm, timeAgo } from './parts.ts';

const RAW_PATH = '/admin/inspect/raw';
const SHOWN_CHARS = 20_000;
const SHOWN_TOKENS = 300;

export function inspectPage(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  const querystring = z.object({ url: z.string().optional() });
  app.get('/admin/inspect', { schema: { querystring } }, async ({ query: { url } }, reply) => {
    const content: Content[] = [lookUpForm('A URL, or the id of a document', 'url', url, 'https://example.org/docs/')];
    if (url) {
      const story = await operator.why(url);
      const [response, document] = await Promise.all([operator.response(story.url), operator.document(story.url)]);
      content.push(html`<div class="halves">${fateCard(story)}${response && responseCard(response)}</div>`);
      if (document) content.push(textCard(document), tokenCard(document, await operator.analyzer()));
    } else
      content.push(emptyState('See what became of a URL, what its server sent, and the text and tokens made of that.'));
    return frame.send(reply, { title: 'Inspect', content });
  });

  // A download of no known type: a crawled page must never run under this server's origin.
  app.get(RAW_PATH, { schema: { querystring: querystring.required() } }, async ({ query }, reply) => {
    const { body } = found(await operator.response(query.url), 'No response is stored for that URL');
    return reply
      .type('application/octet-stream')
      .header('content-disposition', 'attachment; filename="response.bin"')
      .header('content-security-policy', "default-src 'none'; sandbox")
      .send(Buffer.from(body));
  });
}

function fateCard(story: UrlStory): Html {
  const link = (url: string | null) => url && inspectLink(url);
  const badge = html`<span class="badge ${story.searchable ? 'good' : 'warn'}">${story.searchable ? 'Searchable' : 'Not searchable'}</span>`;
  const list = facts([
    ['URL', externalLink(story.url, story.url)],
    ['Fate', capitalized(story.reason)],
    ['Fetched', story.fetchedAt && timeAgo(story.fetchedAt)],
    ['Redirects to', link(story.redirectsTo)],
    ['Copy of', link(story.copyOf)],
    ['Linked from', link(story.linkedFrom)],
    ['Depth', story.depth],
    ['Seeds', story.seeds.length > 0 ? story.seeds.map((seed) => html`<p>${inspectLink(seed)}</p>`) : null],
  ]);
  return card('Fate', list, badge);
}

function responseCard({ url, status, headers, body }: ResponseRecord): Html {
  const isText = /^text\/|xml|json/i.test(headerValue(headers, 'content-type') ?? 'text/');
  const source = isText && new TextDecoder().decode(body.subarray(0, 4 * SHOWN_CHARS));
  const content = [
    facts([['Status', status], ...headers]),
    source && html`<details><summary>Source, read as UTF-8</summary>${excerpt('Source', source)}</details>`,
  ];
  return card(
    'Response',
    content,
    html`<a href="${pathWith(RAW_PATH, { url })}">Download ${formatBytes(body.length)}</a>`,
  );
}

function textCard(document: Document): Html {
  const { title, lang, type, date, description, text, otherText } = document;
  const fields = Object.entries(document.fields).map(([name, value]): [string, string] => [
    name,
    JSON.stringify(value),
  ]);
  const content = [
    facts([
      ['Title', title],
      ['Language', lang],
      ['Type', type],
      ['Date', date],
      ['Description', description || null],
      ...fields,
    ]),
    excerpt('Main content', text),
    otherText &&
      html`<details><summary>Other text, searched at low weight</summary>${excerpt('Other text', otherText)}</details>`,
  ];
  return card('Cleaned text', content, html`<a href="${pathWith('/cached', { id: document.id })}">Cached copy</a>`);
}

function excerpt(label: string, text: string): Html {
  const shown = text.length > SHOWN_CHARS ? `${text.slice(0, SHOWN_CHARS)}…` : text;
  return html`<pre tabindex="0" role="region" aria-label="${label}">${shown}</pre>`;
}

function tokenCard(document: Document, analyzer: Analyzer): Html {
  const sections = (['title', 'text'] as const).map((field) => {
    const tokens: Html[] = [];
    analyzer.scan(
      document[field].slice(0, SHOWN_CHARS),
      document.lang,
      field,
      ({ form }, position, _start, _end, primary) => {
        if (tokens.length === SHOWN_TOKENS) return;
        tokens.push(
          html`<a class="${!primary && 'extra'}" href="${pathWith('/admin/terms', { word: form })}" title="Position ${position}">${form}</a>`,
        );
      },
    );
    const count =
      tokens.length < SHOWN_TOKENS ? counted(tokens.length, 'token') : `the first ${formatCount(SHOWN_TOKENS)}`;
    return html`<h3>${capitalized(field)}: ${count}</h3><p class="tokens">${tokens}</p>`;
  });
  return card(
    'Tokens',
    sections,
    html`<span class="muted small">Outlined ones cover text that others cover too</span>`,
  );
}
