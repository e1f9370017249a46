import type { Curation } from '../../../shared/curation/curation.ts';
import { formatCount } from '../../../shared/web/format.ts';
import { type Html, html } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard, SearchLogReport } from '../dashboard.ts';
import { barList, columnChart } from './charts.ts';
import { searchTabs } from './curation.ts';
import { curationPath, entriesFor, kindOf } from './curation-table.ts';
import type { Frame } from './frame.ts';
import { card, emptyState, figures } from './parts.ts';

const TOP = 15;
const RANKS = 10;

export function searchesPage(app: WebApp, { operator, reportSearches }: Dashboard, frame: Frame): void {
  app.get('/admin/searches', async (_request, reply) => {
    const [report, synonyms, pins] = await Promise.all([reportSearches?.(TOP), operator.synonyms(), operator.pins()]);
    const why = report
      ? html`What visitors look for on the <a href="/">search page</a> shows up here.`
      : html`The search log is off. Set <code>server.queryLog</code> to turn it on.`;
    const content = report?.rows
      ? reportCards(report, { synonyms, pins })
      : html`<div class="card">${emptyState(why)}</div>`;
    return frame.send(reply, { title: 'Searches', tools: searchTabs('report'), content });
  });
}

function reportCards(report: SearchLogReport, curation: Curation): Html {
  const sum = (rows: { count: number }[]) => rows.reduce((total, { count }) => total + count, 0);
  const hours = Array.from({ length: 24 }, (_, hour) => ({
    label: String(hour),
    count: sum(report.hours.filter((row) => row.hour === hour)),
  }));
  const ranks = Array.from({ length: RANKS + 1 }, (_, at) => ({
    label: at < RANKS ? String(at + 1) : `${RANKS + 1}+`,
    count: sum(report.clicksByRank.filter(({ rank }) => Math.min(rank, RANKS + 1) === at + 1)),
  }));
  const entriesOf = entriesFor(curation);
  const label = (query: string) => [
    query,
    [...new Set(entriesOf(query).map(kindOf))].map((kind) => html` <span class="badge good">${kind}</span>`),
  ];
  const queries = (rows: SearchLogReport['queries']) =>
    barList(rows.map(({ query, count }) => ({ label: label(query), count, href: curationPath(query) })));
  const hint = html`<span class="muted small">Open one to add a synonym or pin a page</span>`;
  const byVisitor = report.userKeywords.map(({ user, word, count }) => ({
    label: html`${word} <span class="muted small">${user.slice(0, 6)}</span>`,
    count,
  }));
  const counts = figures([
    ['Searches', formatCount(report.rows)],
    ['Visitors', formatCount(report.users)],
    ['Clicks', formatCount(sum(report.clicksByRank))],
  ]);
  return html`${counts}<div class="halves">
    ${card('Queries with no hit', queries(report.noHits), report.noHits.length > 0 && hint)}
    ${card('Queries with no click', queries(report.noClicks), report.noClicks.length > 0 && hint)}
    ${card("Searches by hour, in the server's time", columnChart('Searches by hour', hours, 3))}
    ${card('Clicks by rank', columnChart('Clicks by rank', ranks))}
    ${card('Top queries', queries(report.queries))}
    ${card('Top keywords', barList(report.keywords.map(({ word, count }) => ({ label: word, count }))))}
    ${card('Keywords by visitor', barList(byVisitor))}
  </div>`;
}
