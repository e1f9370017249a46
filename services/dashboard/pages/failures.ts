import { z } from 'zod';
import { onlyKind } from '../../../shared/messages/fate.ts';
import type { Failure } from '../../../shared/messages/reports.ts';
import { counted, formatCount } from '../../../shared/web/format.ts';
import { html, pathWith } from '../../../shared/web/html.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import { fate as fateSchema } from '../api/schemas.ts';
import type { Dashboard } from '../dashboard.ts';
import type { Frame } from './frame.ts';
import { type Column, card, fateLabel, inspectLink, postButton, table } from './parts.ts';
import { urlsPath } from './urls.ts';

const PATH = '/admin/failures';
const SHOWN = 200;

const CAUSE_COLUMNS: Column<[fate: string, count: number]>[] = [
  {
    title: 'Cause',
    kind: 'main',
    cell: ([fate]) => html`<a href="${pathWith(PATH, { fate })}">${fateLabel(fate)}</a>`,
  },
  {
    title: 'Count',
    kind: 'number',
    cell: ([fate, count]) => html`<a href="${pathWith(PATH, { fate })}">${formatCount(count)}</a>`,
  },
  {
    title: 'Actions',
    cell: ([fate]) => html`<div class="actions">${postButton(pathWith(PATH, { fate }), 'Retry')}</div>`,
  },
];

const FAILURE_COLUMNS: Column<Failure>[] = [
  { title: 'URL or id', kind: 'main', cell: ({ id }) => inspectLink(id) },
  {
    title: 'Cause',
    kind: 'words',
    cell: ({ fate, detail }) => html`${fateLabel(fate)} <span class="muted">${detail}</span>`,
  },
  { title: 'Linked from', kind: 'words', cell: ({ linkedFrom }) => (linkedFrom ? inspectLink(linkedFrom) : '–') },
];

export function failurePages(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  const schema = { querystring: z.object({ fate: fateSchema.optional() }) };

  app.get(PATH, { schema }, async ({ query: { fate } }, reply) => {
    const [status, failures] = await Promise.all([operator.status(), operator.failures({ fate, limit: SHOWN })]);
    const causes = Object.entries(onlyKind(status.urls, 'failed')).filter(([, count]) => count > 0);
    // Imported documents and whole batches fail without a URL.
    const others = status.failed - causes.reduce((sum, [, count]) => sum + count, 0);
    const unreadable = causes.find(([cause]) => cause === 'unreadable');
    if (unreadable) unreadable[1] += Math.max(0, others);
    else if (others > 0) causes.push(['unreadable', others]);
    causes.sort((a, b) => b[1] - a[1]);

    const title = `${fate ? fateLabel(fate) : 'All causes'}${failures.length === SHOWN ? `: the first ${formatCount(SHOWN)}` : ''}`;
    const whole =
      failures.length === SHOWN &&
      html`<a href="${urlsPath({ kind: 'failed', fate: fate && [fate] })}">The whole list</a>`;
    const content = [
      card('By cause', table(causes, CAUSE_COLUMNS, 'Nothing has failed.')),
      failures.length > 0 &&
        card(
          title,
          table(failures, FAILURE_COLUMNS),
          html`<p class="row">${whole}${fate && html`<a href="${PATH}">All causes</a>`}</p>`,
        ),
    ];
    const tools = causes.length > 0 && postButton(PATH, 'Retry all', 'primary');
    return frame.send(reply, { title: 'Failures', tools, isLive: true, content });
  });

  app.post(PATH, { schema }, async ({ query }, reply) =>
    frame.redirectWithFlash(reply, PATH, `Queued ${counted(await operator.requeueFailed(query), 'failure')} again.`),
  );
}
