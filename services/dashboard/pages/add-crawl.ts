import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CrawlOptions } from '../../../shared/config/crawl-options.ts';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import type { Problem } from '../../../shared/text-files/problem.ts';
import { counted, formatBytes } from '../../../shared/web/format.ts';
import { type Content, type Html, html } from '../../../shared/web/html.ts';
import { notice } from '../../../shared/web/page.ts';
import { scope, type WebApp } from '../../../shared/web/web-app.ts';
import { MAX_UPLOAD_BYTES } from '../api/schemas.ts';
import type { Dashboard } from '../dashboard.ts';
import { type Fields, fieldsOf, linesField, mainFields, moreFields, optionsOf } from './crawl-fields.ts';
import type { Frame } from './frame.ts';

const PATH = '/admin/crawls/new';
const TITLE = 'Add a crawl';
const SHOWN_PROBLEMS = 20;

export const ADD_CRAWL = html`<a class="button primary" href="${PATH}">${TITLE}</a>`;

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

export function crawlForm(defaults: CrawlOptions, fields = fieldsOf(defaults)): Html {
  return html`<form method="post" action="${PATH}" enctype="multipart/form-data" class="stack">
    ${linesField(fields, 'urls', 'URLs, one a line', 'https://example.org/docs/')}
    <label>Or a list in a file <input type="file" name="list">
      <span class="muted small">Text or CSV, gzipped or not, up to ${formatBytes(MAX_UPLOAD_BYTES)}</span></label>
    ${mainFields(fields, { alwaysRefreshes: Boolean(defaults.every) })}
    <details><summary>More options</summary><div class="stack">${moreFields(fields)}</div></details>
    <p><button class="primary">Start crawling</button></p>
  </form>`;
}
