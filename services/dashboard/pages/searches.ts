import { formatCount } from '../../../shared/web/format.ts';
import { type Html, html } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard, SearchLogReport } from '../dashboard.ts';
import { barList, columnChart } from './charts.ts';
import type { Frame } from './frame.ts';
import { card, emptyState, figures } from './parts.ts';

const TOP = 15;
const RANKS = 10;

export function searchesPage(app: WebApp, { reportSearches }: Dashboard, frame: Frame): void {
  app.get('/admin/searches', async (_request, reply) => {
    const report = await reportSearches?.(TOP);
    const why = report
      ? html`What visitors look for on the <a href="/">search page</a> shows up here.`
      : html`The search log is off. Set <code>server.queryLog</code> to turn it on.`;
    const content = report?.rows ? reportCards(report) : html`<div class="card">${emptyState(why)}</div>`;
    return frame.send(reply, { title: 'Searches', content });
  });
}

function reportCards(report: SearchLogReport): Html {
  const sum = (rows: { count: number }[]) => rows.reduce((total, { count }) => total + count, 0);
  const hours = Array.from({ length: 24 }, (_, hour) => ({
    label: String(hour),
    count: sum(report.hours.filter((row) => row.hour === hour)),
  }));
  const ranks = Array.from({ length: RANKS + 1 }, (_, at) => ({
    label: at < RANKS ? String(at + 1) : `${RANKS + 1}+`,
    count: sum(report.clicksByRank.filter(({ rank }) => Math.min(rank, RANKS + 1) === at + 1)),
  }));
  const queries = (rows: SearchLogReport['queries']) =>
    barList(rows.map(({ query, count }) => ({ label: query, count })));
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
    ${card("Searches by hour, in the server's time", columnChart('Searches by hour', hours, 3))}
    ${card('Clicks by rank', columnChart('Clicks by rank', ranks))}
    ${card('Top queries', queries(report.queries))}
    ${card('Top keywords', barList(report.keywords.map(({ word, count }) => ({ label: word, count }))))}
    ${card('Queries with no hit', queries(report.noHits))}
    ${card('Queries with no click', queries(report.noClicks))}
    ${card('Keywords by visitor', barList(byVisitor))}
  </div>`;
}
