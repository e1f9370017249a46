import { z } from 'zod';
import type { Status } from '../../../shared/messages/reports.ts';
import { counted, formatBytes, formatCount } from '../../../shared/web/format.ts';
import { type Html, html, pathWith } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard } from '../dashboard.ts';
import { IDLE_SAMPLE_MS, latencyMs, pageRate, queryRate, RANGES, type Range, type Sample } from '../history.ts';
import { ADD_CRAWL, crawlForm } from './add-crawl.ts';
import { type Line, lineChart } from './charts.ts';
import { crawlTable } from './crawls.ts';
import type { Frame } from './frame.ts';
import { card, figures, tabs } from './parts.ts';
import { pipeline } from './pipeline.ts';

const LATEST_CRAWLS = 5;
/** Samples further apart than this many steps have a time between them in which no server ran. */
const GAP_STEPS = 4;
/** Pages move in batches, so a rate over less time would only jump up and down. */
const SMOOTH_MS = 10_000;
const RANGE_NAMES = Object.keys(RANGES) as Range[];

export function overviewPage(app: WebApp, dashboard: Dashboard, frame: Frame): void {
  const { operator, history, indexFlags } = dashboard;
  const querystring = z.object({ range: z.enum(RANGE_NAMES).default('5m') });

  app.get('/admin', { schema: { querystring } }, async ({ query: { range } }, reply) => {
    const [status, { total, crawls }, recent] = await Promise.all([
      operator.status(),
      operator.crawls({ limit: LATEST_CRAWLS }),
      history.read('5m'),
    ]);
    const stages = pipeline(status, recent, indexFlags);
    if (total + status.documents + status.pending === 0) {
      const intro = html`<p>Give the address of a site or of a part of one. crawldex follows its links, and you can
        search its pages within seconds.</p>`;
      const first = card('Start your first crawl', [intro, crawlForm(dashboard.crawlDefaults)]);
      return frame.send(reply, { title: 'Welcome', content: [first, stages] });
    }
    const all = total > crawls.length && html`<a href="/admin/crawls">All ${counted(total, 'crawl')}</a>`;
    const content = [
      stages,
      sizes(status),
      card('Latest crawls', crawlTable(crawls, '/admin'), all),
      charts(range === '5m' ? recent : await history.read(range), range),
    ];
    return frame.send(reply, { title: 'Overview', tools: ADD_CRAWL, isLive: true, content });
  });
}

function sizes(status: Status): Html {
  const { documents, copies, pending, reindexing } = status;
  const settled = copies > 0 ? `and ${counted(copies, 'hidden copy', 'hidden copies')}` : 'all searchable';
  return figures([
    ['Documents', formatCount(documents), pending > 0 ? `${formatCount(pending)} on the way` : settled],
    [
      'Index',
      formatBytes(status.indexBytes),
      reindexing ? 'being rebuilt' : `in ${counted(status.segments, 'segment')}`,
    ],
    ['Stored text', formatBytes(status.storedBytes), 'for snippets'],
    ['Object store', formatBytes(status.rawBytes), 'raw responses'],
  ]);
}

function charts(samples: Sample[], range: Range): Html {
  const { label, spanMs, stepMs } = RANGES[range];
  const start = Date.now() - spanMs;
  const windowStart = (at: number) =>
    samples.find(({ time }, other) => other === at || time >= samples[at + 1].time - SMOOTH_MS) ?? samples[at];
  const line = (name: string, between: (from: Sample, to: Sample) => number | undefined): Line => ({
    name,
    points: samples.slice(1).map((to, at) => ({
      at: Math.min(1, Math.max(0, (to.time - start) / spanMs)),
      value:
        to.time - samples[at].time > GAP_STEPS * stepMs + IDLE_SAMPLE_MS ? undefined : between(windowStart(at), to),
    })),
  });
  const byTitle = {
    'Pages a second': [
      line('Fetched', (from, to) => pageRate(from, to, 'fetch')),
      line('Indexed', (from, to) => pageRate(from, to, 'index')),
    ],
    Backlog: [
      line('To fetch', (_from, { backlog }) => backlog.fetch),
      line('To index', (_from, { backlog }) => backlog.clean + backlog.tokenize + backlog.index),
    ],
    'Queries a second': [line('Queries', queryRate)],
    'Query time in ms': [
      line('Median', (from, to) => latencyMs(from, to, 0.5)),
      line('99%', (from, to) => latencyMs(from, to, 0.99)),
    ],
  };
  const ranges = tabs(
    'Time range',
    RANGE_NAMES.map((name) => [pathWith('/admin', { range: name }), RANGES[name].label, name === range]),
  );
  return html`<div class="heading"><h2>Over time</h2>${ranges}</div>
    <div class="halves">${Object.entries(byTitle).map(([title, lines]) => lineChart(title, lines, label))}</div>`;
}
