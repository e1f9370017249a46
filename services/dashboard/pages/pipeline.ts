import { countKind } from '../../../shared/messages/fate.ts';
import {
  type AnyQueue,
  type QueueStatus,
  queuesOf,
  STAGE_OF_QUEUE,
  type Status,
} from '../../../shared/messages/reports.ts';
import { counted, formatAmount, formatCount } from '../../../shared/web/format.ts';
import { type Content, type Html, html } from '../../../shared/web/html.ts';
import { type ByQueue, pageRate, type Sample, sampleOf } from '../history.ts';
import { capitalized } from './parts.ts';
import { countLink } from './urls.ts';

const RATE_WINDOW_MS = 8000;
/** A later stage that is this far behind holds the others up. Less is a batch on its way. */
const BEHIND_SECONDS = 3;

/** `recent` are the samples of the last minutes. */
export function pipeline(status: Status, recent: Sample[], indexFlags: string): Html {
  const now = sampleOf(status, Date.now());
  const earlier = recent.find(({ time }) => time >= now.time - RATE_WINDOW_MS) ?? now;
  const queues = queuesOf(status);
  const rates = Object.fromEntries(queues.map(([name]) => [name, pageRate(earlier, now, name)])) as ByQueue;
  const slowest = bottleneck(status, rates);
  const stages = queues.map(([name, queue]) => stage(name, queue, rates[name] ?? 0, name === slowest));
  const stalled = queues
    .filter(([, queue]) => isStalled(queue))
    .map(([name]) => {
      const command = `crawldex worker ${STAGE_OF_QUEUE[name]}${indexFlags}`;
      return html`<p class="notice bad">The ${name} stage has work and no worker. Start one: <code>${command}</code></p>`;
    });
  return html`<ol class="pipeline" aria-label="Pipeline">${frontier(status)}${stages}</ol><div>${stalled}</div>`;
}

function isStalled({ workers, backlog, waiting }: QueueStatus): boolean {
  return workers === 0 && backlog + waiting > 0;
}

/** The fetcher's backlog is the whole frontier, so it is the bottleneck only while all later stages keep up. */
export function bottleneck(status: Status, rates: ByQueue): AnyQueue | undefined {
  const behind = queuesOf(status).filter(
    ([name, { backlog }]) => backlog / Math.max(rates[name] ?? 0, rates.fetch, 1) > BEHIND_SECONDS,
  );
  const later = behind.filter(([name]) => name !== 'fetch').sort(([, a], [, b]) => b.backlog - a.backlog);
  return (later[0] ?? behind[0])?.[0];
}

function frontier({ urls }: Status): Html {
  const known = Object.values(urls).reduce((sum, count) => sum + count, 0);
  const queued = countKind(urls, 'pending');
  const rows: Row[] = [
    ['Known', countLink(known, {})],
    ['Skipped', countLink(countKind(urls, 'skipped'), { kind: 'skipped' })],
    ['Paused', countLink(urls.paused ?? 0, { fate: ['paused'] })],
  ];
  return box('Frontier', queued > 0 ? 'Busy' : 'Idle', [countLink(queued, { kind: 'pending' }), 'queued'], rows);
}

function stage(name: AnyQueue, queue: QueueStatus, rate: number, isSlowest: boolean): Html {
  const { backlog, failed, workers } = queue;
  let state: State = backlog > 0 || rate > 0 ? 'Busy' : 'Idle';
  if (isSlowest) state = 'Bottleneck';
  if (isStalled(queue)) state = 'No worker';
  const rows: Row[] = [
    ['Backlog', formatCount(backlog)],
    [
      'Failed',
      failed > 0
        ? html`<a class="alarm" href="/admin/failures" aria-label="${counted(failed, 'failure')}">${formatCount(failed)}</a>`
        : '0',
    ],
    ['Workers', formatCount(workers)],
  ];
  return box(capitalized(name), state, [formatAmount(rate), 'pages/s'], rows);
}

const TONES = { Idle: '', Busy: 'good', Bottleneck: 'warn', 'No worker': 'bad' };
type State = keyof typeof TONES;
type Row = [name: string, value: Content];

function box(title: string, state: State, [amount, unit]: [Content, string], rows: Row[]): Html {
  return html`<li class="card" data-state="${state}">
    <div class="heading"><h2>${title}</h2><span class="badge ${TONES[state]}">${state}</span></div>
    <p class="amount"><b>${amount}</b> ${unit}</p>
    <dl>${rows.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
  </li>`;
}
