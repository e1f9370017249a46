import { z } from 'zod';
import { describeFate, type Fate } from '../../../shared/messages/fate.ts';
import { formatCount, readableUrl } from '../../../shared/web/format.ts';
import { type Content, type Html, html, pathWith } from '../../../shared/web/html.ts';
import { pager } from '../../../shared/web/page.ts';

const ROWS_PER_PAGE = 50;

export const pagedQuery = z.object({ page: z.int().min(1).max(10_000_000).default(1) });

export function listingOf(page: number) {
  return { offset: (page - 1) * ROWS_PER_PAGE, limit: ROWS_PER_PAGE };
}

/** The path may have a query of its own. */
export function listPager(path: string, page: number, total: number): Content {
  return pager(page, page * ROWS_PER_PAGE < total, (other) => `${path}${path.includes('?') ? '&' : '?'}page=${other}`);
}

export function card(title: string, content: Content, tools?: Content): Html {
  return html`<section class="card stack"><div class="heading"><h2>${title}</h2>${tools}</div>${content}</section>`;
}

export function emptyState(text: Content): Html {
  return html`<p class="nothing">${text}</p>`;
}

export interface Column<Row> {
  title: string;
  /** A number is formatted as a count. */
  cell(row: Row): Content;
  /** `main` takes the room that is left, and wraps. */
  kind?: 'main' | 'number' | 'words';
}

/** On a phone each row becomes a block, whose cells show their `data-title`. */
export function table<Row>(rows: readonly Row[], columns: Column<Row>[], ifEmpty: Content = 'None.'): Html {
  if (rows.length === 0) return emptyState(ifEmpty);
  const cells = (row: Row) =>
    columns.map(({ title, cell, kind }) => {
      const value = cell(row);
      return html`<td class="${kind}" data-title="${title}">${typeof value === 'number' ? formatCount(value) : value}</td>`;
    });
  return html`<table>
    <thead><tr>${columns.map(({ title, kind }) => html`<th scope="col" class="${kind}">${title}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${cells(row)}</tr>`)}</tbody>
  </table>`;
}

/** Pairs whose value is null or undefined are left out. */
export function facts(pairs: [name: string, value: Content][]): Html {
  const known = pairs.filter(([, value]) => value !== null && value !== undefined);
  return html`<dl class="facts">${known.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

export function figures(items: [name: string, value: Content, note?: Content][]): Html {
  const boxes = items.map(
    ([name, value, note]) =>
      html`<div class="card"><dt>${name}</dt><dd><b>${value}</b> <span>${note}</span></dd></div>`,
  );
  return html`<dl class="figures">${boxes}</dl>`;
}

export function inspectLink(id: string): Html {
  return html`<a href="${pathWith('/admin/inspect', { url: id })}">${readableUrl(id)}</a>`;
}

export function crawlPathOf({ id }: { id: string }): string {
  return `/admin/crawls/${encodeURIComponent(id)}`;
}

export function tickBox(name: string, label: string, isTicked: boolean): Html {
  return html`<label class="tick"><input type="checkbox" name="${name}" ${isTicked && 'checked'}> ${label}</label>`;
}

export function postButton(path: string, label: string, style = ''): Html {
  return html`<form method="post" action="${path}"><button class="${style}">${label}</button></form>`;
}

export function tabs(label: string, links: [path: string, label: string, isChosen: boolean][]): Html {
  const items = links.map(
    ([path, text, isChosen]) => html`<a href="${path}" aria-current="${String(isChosen)}">${text}</a>`,
  );
  return html`<nav class="tabs" aria-label="${label}">${items}</nav>`;
}

export function lookUpForm(
  label: string,
  name: string,
  value: string | undefined,
  placeholder: string,
  verb = 'Look up',
): Html {
  return html`<form class="card look-up">
    <label>${label} <input name="${name}" value="${value}" placeholder="${placeholder}" required autocapitalize="off"></label>
    <button class="primary">${verb}</button>
  </form>`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function fateLabel(fate: string): string {
  return capitalized(describeFate(fate as Fate));
}

const UNIT_SECONDS = { day: 86_400, hour: 3600, minute: 60, second: 1 };
const relativeTime = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

/** Such as "5 minutes ago". */
export function timeAgo(iso: string): Html {
  const seconds = (Date.parse(iso) - Date.now()) / 1000;
  if (Number.isNaN(seconds)) return html`${iso}`;
  const [unit, size] = Object.entries(UNIT_SECONDS).find(([, size]) => Math.abs(seconds) >= size) ?? ['second', 1];
  const words = relativeTime.format(Math.trunc(seconds / size), unit as Intl.RelativeTimeFormatUnit);
  return html`<time datetime="${iso}" title="${iso}">${words}</time>`;
}
