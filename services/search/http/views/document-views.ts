import type { Document } from '../../../../shared/messages/document.ts';
import { OFFICE_FORMATS } from '../../../../shared/office/formats.ts';
import { readableUrl } from '../../../../shared/web/format.ts';
import { type Content, externalLink, type Html, html, webUrl } from '../../../../shared/web/html.ts';
import type { Alternate, Highlight, Hit, HitSection } from '../../types.ts';
import { documentPath, type Visit } from '../page-state.ts';
import type { RelatedHit } from '../related-hits.ts';
import type { Words } from '../words/words.ts';
import { withShortLead } from './short-lead.ts';

type Named = Pick<Document, 'id' | 'url' | 'title'>;

const MAX_ALTERNATES = 6;

export function titleOf({ id, url, title }: Named): string {
  return title.trim() || readableUrl(url ?? id);
}

/** The code if it names a language. */
export function languageOf(code: string | undefined): string | undefined {
  return code && /^[a-z]{2,3}$/.test(code) && code !== 'und' ? code : undefined;
}

export function languageAttributes(lang: string | undefined): Html {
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
  const items = sections
    .map(withShortLead)
    .map(
      ({ title, titleHighlights, link, snippet, highlights }) =>
        html`<li><a href="${webUrl(link)}" ${ping}>${marked(title, titleHighlights)}</a> <span>${marked(snippet, highlights)}</span></li>`,
    );
  return items.length > 0 && html`<ul class="sections" ${languageAttributes(lang)}>${items}</ul>`;
}

function alternateList(words: Words, alternates: Alternate[]): Content {
  const nameOf = ({ kind, version, title }: Alternate) =>
    kind === 'source' ? words.text('source') : (version ?? title);
  const links = alternates.slice(0, MAX_ALTERNATES).map((one) => externalLink(one.url, nameOf(one)));
  return links.length > 0 && html`<p class="more"><span>${words.text('alsoIn')}</span>${links}</p>`;
}

/** A hit that is a file to open or download says so. */
export function fileLabelOf(type = ''): string | undefined {
  return type === 'pdf' || Object.hasOwn(OFFICE_FORMATS, type) ? type.toUpperCase() : undefined;
}

/** A document in a list. One with no web address opens as its stored text. */
export function listItem(
  { state, words }: Visit,
  document: Named & Partial<Hit>,
  summary: Content,
  clickPath?: string,
): Html {
  const { id, url, link, lang, date, type, sections = [], alternates = [], missing } = document;
  const section = (document.section ?? [])
    .filter((heading) => heading !== document.title)
    .map((heading, at) => [
      at > 0 && ' › ',
      marked(heading, sections.find(({ title }) => title === heading)?.titleHighlights),
    ]);
  const ping = clickPath && html`ping="${clickPath}"`;
  const title = document.title.trim() ? marked(document.title, document.titleHighlights) : titleOf(document);
  const cached = documentPath('/cached', id, state);
  const fileLabel = fileLabelOf(type);
  const href = webUrl(link ?? url);
  return html`<li>
    <h2 ${languageAttributes(lang)}><a href="${href ?? cached}" ${ping}>${title}</a></h2>
    <p class="address">${fileLabel && html`<span class="badge">${fileLabel}</span> `}${readableUrl(url ?? id)}</p>
    <p class="snippet" ${languageAttributes(lang)}>${section.length > 0 && html`<b class="section">${section}</b> `}${summary}</p>
    ${sectionList(
      sections.filter((other) => other.link !== link && webUrl(other.link)),
      lang,
      ping,
    )}
    ${missing && html`<p class="more"><span>${words.html('without', { words: html`<s>${missing.join(' ')}</s>` })}</span></p>`}
    ${alternateList(words, alternates)}
    <p class="more">${date && html`<time>${date.slice(0, 10)}</time>`}
      <a href="${cached}">${words.text('cachedText')}</a>${href && html`<a href="${documentPath('/related', id, state)}">${words.text('relatedPages')}</a>`}</p>
  </li>`;
}

export function relatedList(visit: Visit, document: Document, related: RelatedHit[]): Html {
  const { words } = visit;
  const items = related.map((page) => listItem(visit, page, page.description));
  return html`<div class="column">
    <h1 class="tally">${words.html('relatedTo', { title: externalLink(document.url, titleOf(document)) })}</h1>
    ${items.length > 0 ? html`<ol class="hits">${items}</ol>` : html`<p class="muted">${words.text('noRelated')}</p>`}
  </div>`;
}
