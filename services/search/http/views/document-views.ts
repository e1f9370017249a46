import type { Document } from '../../../../shared/messages/document.ts';
import { OFFICE_FORMATS } from '../../../../shared/office/formats.ts';
import { readableUrl } from '../../../../shared/web/format.ts';
import { type Content, externalLink, type Html, html, pathWith, webUrl } from '../../../../shared/web/html.ts';
import type { Alternate, Highlight, Hit, HitSection } from '../../types.ts';
import type { RelatedHit } from '../find.ts';

type Named = Pick<Document, 'id' | 'url' | 'title'>;

const MAX_ALTERNATES = 6;

export function titleOf({ id, url, title }: Named): string {
  return title.trim() || readableUrl(url ?? id);
}

/** The code if it names a language. */
export function languageOf(code: string | undefined): string | undefined {
  return code && /^[a-z]{2,3}$/.test(code) && code !== 'und' ? code : undefined;
}

function languageAttributes(lang: string | undefined): Html {
  return html`dir="auto" ${languageOf(lang) && html`lang="${lang}"`}`;
}

export function marked(text: string, highlights: readonly Highlight[] = []): Content {
  const parts = highlights.map(
    ([start, end], at) =>
      html`${text.slice(highlights[at - 1]?.[1] ?? 0, start)}<mark>${text.slice(start, end)}</mark>`,
  );
  return [parts, text.slice(highlights.at(-1)?.[1] ?? 0)];
}

function sectionList(sections: HitSection[], lang: string | undefined, ping: Content): Content {
  const items = sections.map(
    ({ title, titleHighlights, link, snippet, highlights }) =>
      html`<li><a href="${webUrl(link)}" ${ping}>${marked(title, titleHighlights)}</a> <span>${marked(snippet, highlights)}</span></li>`,
  );
  return items.length > 0 && html`<ul class="sections" ${languageAttributes(lang)}>${items}</ul>`;
}

function alternateList(alternates: Alternate[]): Content {
  const nameOf = ({ kind, version, title }: Alternate) => (kind === 'source' ? 'Source' : (version ?? title));
  const links = alternates.slice(0, MAX_ALTERNATES).map((one) => externalLink(one.url, nameOf(one)));
  return links.length > 0 && html`<p class="more"><span>Also in</span>${links}</p>`;
}

/** A hit that is a file to open or download says so. */
function badgeOf(type = ''): Content {
  return (
    (type === 'pdf' || Object.hasOwn(OFFICE_FORMATS, type)) && html`<span class="badge">${type.toUpperCase()}</span> `
  );
}

/** A document in a list. One with no web address opens as its stored text. */
export function listItem(document: Named & Partial<Hit>, summary: Content, query: string, clickPath?: string): Html {
  const { id, url, link, lang, date, type, sections = [], alternates = [], missing } = document;
  const section = document.section?.filter((heading) => heading !== document.title) ?? [];
  const ping = clickPath && html`ping="${clickPath}"`;
  const title = document.title.trim() ? marked(document.title, document.titleHighlights) : titleOf(document);
  const about = { id, q: query || undefined };
  const cached = pathWith('/cached', about);
  const href = webUrl(link ?? url);
  return html`<li>
    <h2 ${languageAttributes(lang)}><a href="${href ?? cached}" ${ping}>${title}</a></h2>
    <p class="address">${badgeOf(type)}${readableUrl(url ?? id)}</p>
    <p class="snippet" ${languageAttributes(lang)}>${section.length > 0 && html`<b class="section">${section.join(' › ')}</b> `}${summary}</p>
    ${sectionList(
      sections.filter((other) => other.link !== link && webUrl(other.link)),
      lang,
      ping,
    )}
    ${missing && html`<p class="more">Without <s>${missing.join(' ')}</s></p>`}
    ${alternateList(alternates)}
    <p class="more">${date && html`<time>${date.slice(0, 10)}</time>`}
      <a href="${cached}">Cached text</a>${href && html`<a href="${pathWith('/related', about)}">Related pages</a>`}</p>
  </li>`;
}

export function cachedCopy(document: Document): Html {
  const headings = new Set(document.headings);
  const blocks = (text: string) =>
    text
      .split('\n')
      .map((block) => block.trim() && (headings.has(block) ? html`<h2>${block}</h2>` : html`<p>${block}</p>`));
  const source = externalLink(document.url, readableUrl(document.url ?? document.id));
  return html`<div class="column">
    <p class="instead">This is the text of ${source} as the index holds it.</p>
    <article class="cached" ${languageAttributes(document.lang)}><h1>${titleOf(document)}</h1>${blocks(document.text)}</article>
    ${document.otherText && html`<details class="cached"><summary>Text outside the main content</summary>${blocks(document.otherText)}</details>`}
  </div>`;
}

export function relatedList(document: Document, related: RelatedHit[], query: string): Html {
  const items = related.map((page) => listItem(page, page.description, query));
  const none = html`<p class="muted">None so far. Pages are related when other pages link to both, which is worked out
    after each crawl.</p>`;
  return html`<div class="column">
    <h1 class="tally">Pages related to ${externalLink(document.url, titleOf(document))}</h1>
    ${items.length > 0 ? html`<ol class="hits">${items}</ol>` : none}
  </div>`;
}
