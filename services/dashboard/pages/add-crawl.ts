import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type CrawlOptions, crawlOptionsSchema } from '../../../shared/config/crawl-options.ts';
import { parseWith } from '../../../shared/config/parse-with.ts';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import type { Problem } from '../../../shared/text-files/problem.ts';
import { counted, formatBytes } from '../../../shared/web/format.ts';
import { type Content, type Html, html, options } from '../../../shared/web/html.ts';
import { notice } from '../../../shared/web/page.ts';
import { fromStrings, scope, type WebApp } from '../../../shared/web/web-app.ts';
import { MAX_UPLOAD_BYTES } from '../api/schemas.ts';
import type { Dashboard } from '../dashboard.ts';
import type { Frame } from './frame.ts';

const PATH = '/admin/crawls/new';
const TITLE = 'Add a crawl';
const SHOWN_PROBLEMS = 20;

export const ADD_CRAWL = html`<a class="button primary" href="${PATH}">${TITLE}</a>`;
export const SCOPE_LABELS = {
  folder: "The URL's folder",
  host: 'The whole host',
  domain: 'The domain and its subdomains',
  web: 'Anywhere on the web',
};
export const RENDER_LABELS = {
  '': 'Where needed, with a sandbox only',
  auto: 'Where needed',
  always: 'On every page',
  never: 'Never',
};
const SCHEDULES = {
  '': 'Only when asked',
  '1h': 'Every hour',
  '6h': 'Every 6 hours',
  '24h': 'Every day',
  '7d': 'Every week',
};

type Fields = Record<string, string | undefined>;

const toOptions = fromStrings(crawlOptionsSchema);

export function addCrawlPage(app: WebApp, dashboard: Dashboard, frame: Frame): void {
  const form = (fields?: Fields) => html`<div class="card">${crawlForm(dashboard.crawlDefaults, fields)}</div>`;
  app.get(PATH, (_request, reply) => frame.send(reply, { title: TITLE, content: form() }));

  scope(app, (upload) => {
    upload.removeAllContentTypeParsers();
    upload.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
    upload.post(PATH, { bodyLimit: MAX_UPLOAD_BYTES }, async ({ body, headers }, reply) => {
      const data = await readForm(body as Buffer, headers['content-type']);
      const fields: Fields = Object.fromEntries(
        [...data].filter((entry): entry is [string, string] => typeof entry[1] === 'string'),
      );
      const problems: Problem[] = [];
      try {
        const crawlOptions = optionsOf(fields);
        const urls = await readLists(dashboard, fields.urls ?? '', data.get('list'), problems);
        if (urls.length === 0) throw new UsageError('There is no URL to crawl.');
        const started = `Started ${counted((await dashboard.operator.seed(urls, crawlOptions)).count, 'crawl')}.`;
        if (problems.length === 0) return frame.redirectWithFlash(reply, '/admin', started);
        const flash = notice('good', html`${started} <a href="/admin">See the progress.</a>`);
        return frame.send(reply, { title: TITLE, content: [flash, leftOut(problems), form({ ...fields, urls: '' })] });
      } catch (error) {
        if (!(error instanceof CrawldexError)) throw error;
        const content = [notice('bad', error.message), leftOut(problems), form(fields)];
        return frame.send(reply.code(error instanceof UsageError ? 400 : 503), { title: TITLE, content });
      }
    });
  });
}

async function readForm(body: Buffer, type = ''): Promise<FormData> {
  return new Response(body, { headers: { 'content-type': type } }).formData().catch(() => {
    throw new UsageError('The body is not a form');
  });
}

function optionsOf(fields: Fields): CrawlOptions {
  const lines = (text = '') =>
    text
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
  const lists = { include: lines(fields.include), exclude: lines(fields.exclude) };
  // A box without a tick sends nothing, which must beat a default from the settings.
  const given = toOptions({
    allowPrivate: 'off',
    followTraps: 'off',
    ignoreNofollow: 'off',
    allowRemovals: 'off',
    ...fields,
    ...lists,
  });
  return parseWith(crawlOptionsSchema, given, 'Options');
}

/** Pasted and uploaded lists go through files, so that they are read as `--seeds` reads them. */
async function readLists({ readSeeds }: Dashboard, pasted: string, upload: File | string | null, problems: Problem[]) {
  const lists = [{ name: 'Pasted text', bytes: Buffer.from(pasted) }];
  if (upload instanceof Blob) lists.push({ name: upload.name, bytes: Buffer.from(await upload.arrayBuffer()) });
  const folder = await mkdtemp(join(tmpdir(), 'crawldex-seeds-'));
  const urls: string[] = [];
  try {
    for (const { name, bytes } of lists.filter((list) => list.bytes.length > 0)) {
      const path = join(folder, `list${/(?:\.\w{1,8}){1,2}$/.exec(name)?.[0] ?? ''}`);
      const named = (text: string) => text.replace(path, () => name);
      await writeFile(path, bytes);
      try {
        for await (const item of readSeeds(path)) {
          if ('url' in item) urls.push(item.url);
          else problems.push({ place: named(item.problem.place), reason: item.problem.reason });
        }
      } catch (error) {
        throw error instanceof CrawldexError ? new UsageError(named(error.message)) : error;
      }
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
  return urls;
}

function leftOut(problems: Problem[]): Content {
  if (problems.length === 0) return null;
  const items = problems.slice(0, SHOWN_PROBLEMS).map(({ place, reason }) => html`<li>${place}: ${reason}</li>`);
  return notice('warn', html`Left out ${counted(problems.length, 'line')}:<ul>${items}</ul>`);
}

function fieldsOf(defaults: CrawlOptions): Fields {
  const text = (value: unknown) => (Array.isArray(value) ? value.join('\n') : String(value));
  return Object.fromEntries(
    Object.entries(defaults).flatMap(([name, value]) =>
      value === undefined || value === false ? [] : [[name, text(value)]],
    ),
  );
}

export function crawlForm(defaults: CrawlOptions, fields = fieldsOf(defaults)): Html {
  const number = (name: string, label: string, min: number, placeholder: string) =>
    html`<label>${label} <input type="number" name="${name}" value="${fields[name]}" min="${min}" placeholder="${placeholder}"></label>`;
  const lines = (name: string, label: string, placeholder: string) =>
    html`<label>${label} <textarea name="${name}" rows="3" placeholder="${placeholder}" spellcheck="false" autocapitalize="off">${fields[name]}</textarea></label>`;
  const tick = (name: string, label: string) =>
    html`<label class="tick"><input type="checkbox" name="${name}" ${fields[name] && 'checked'}> ${label}</label>`;
  // An empty choice would leave the settings' schedule in force.
  const { '': _never, ...periods } = SCHEDULES;
  const schedules = defaults.every ? { [defaults.every]: `Every ${defaults.every}`, ...periods } : SCHEDULES;
  return html`<form method="post" action="${PATH}" enctype="multipart/form-data" class="stack">
    ${lines('urls', 'URLs, one a line', 'https://example.org/docs/')}
    <label>Or a list in a file <input type="file" name="list">
      <span class="muted small">Text or CSV, gzipped or not, up to ${formatBytes(MAX_UPLOAD_BYTES)}</span></label>
    <div class="fields">
      <label>Follow links within <select name="scope">${options(SCOPE_LABELS, fields.scope)}</select></label>
      ${number('maxPages', 'Most pages for each URL', 1, 'No limit')}
      ${number('depth', 'Most links away from it', 0, 'No limit')}
      <label>Refresh <select name="every">${options(schedules, fields.every)}</select></label>
    </div>
    <details><summary>More options</summary><div class="stack">
      <div class="fields">
        ${lines('include', 'Follow only links that fit', '*/manual/*')} ${lines('exclude', 'Follow no link that fits', '*?print=*')}
      </div>
      <div class="fields">
        ${number('concurrency', 'Connections to a host', 1, '2')}
        ${number('delay', 'Wait between requests, in ms', 0, "The host's response time")}
        ${number('timeout', 'Time for a response, in s', 1, '30')}
        <label>Run JavaScript <select name="render">${options(RENDER_LABELS, fields.render)}</select></label>
      </div>
      ${tick('allowPrivate', 'Fetch from private addresses that no URL above names')}
      ${tick('followTraps', 'Follow the links of pages that bring nothing new')}
      ${tick('ignoreNofollow', 'Follow the links of pages that are marked nofollow')}
      ${tick('allowRemovals', 'Let a refresh remove most of the pages, this once')}
    </div></details>
    <p><button class="primary">Start crawling</button></p>
  </form>`;
}
