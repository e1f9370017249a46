// Shows how time and memory grow: each job runs at a tenth of its size, and then at its size.
// Usage: node bench/growth.mjs crawl|import|frontier [--size N]
//   crawl: the jdk site on N loopback hosts (10). import: N documents (1,000,000). frontier: N URLs (10,000,000).
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Crawldex, FULL_SPEED, measure, newFolder, printRow, serveSite } from './harness.mjs';
import { load } from './relevance-sets.mjs';
import { wordOf, writeDocuments } from './zipf-text.mjs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { size: { type: 'string' } } });
const JOBS = { crawl: [crawl, 10], import: [importDocuments, 1_000_000], frontier: [frontier, 10_000_000] };
if (!JOBS[positionals[0]]) {
  console.error('usage: node bench/growth.mjs crawl|import|frontier [--size N]');
  process.exit(2);
}
const [job, fullSize] = JOBS[positionals[0]];
const size = Number(values.size ?? fullSize);
for (const share of [0.1, 1]) await job(Math.ceil(share * size));

function report(count, { seconds, workersMb, redisMb }, ...more) {
  const each = `${((1000 * seconds) / count).toFixed(3)} ms each`;
  printRow(count, `${seconds.toFixed(1)} s`, each, `workers ${workersMb} MB`, `Redis ${redisMb} MB`, ...more);
}

async function crawl(hosts) {
  const port = await serveSite('jdk');
  const urls = Array.from({ length: hosts }, (_, host) => `http://127.0.0.${host + 1}:${port}/index.html`);
  const run = await measure(newFolder(), ['crawl', ...urls, ...FULL_SPEED]);
  report(run.result.pages, run);
}

async function importDocuments(count) {
  const data = newFolder();
  const path = join(data, 'documents.jsonl');
  writeDocuments(path, count);
  const run = await measure(data, ['import', path, '--lang', 'en']);
  const { indexBytes, segments } = (await measure(data, ['status'])).result;
  report(count, run, `index ${Math.round(indexBytes / 1e6)} MB in ${segments} segments`);
}

async function frontier(count) {
  const { admission, visitOfLink, visitOfSeed } = await load('shared/frontier/admission.js');
  const { resolveCrawlOptions } = await load('shared/config/crawl-options.js');
  const crawldex = await Crawldex.open({ data: newFolder() });
  const { redis } = crawldex;
  const { urls } = crawldex.stores.frontier;
  const usedBytes = async () => Number(/used_memory:(\d+)/.exec(await redis.info('memory'))[1]);
  const [before, began, settings] = [await usedBytes(), performance.now(), resolveCrawlOptions({ scope: 'host' })];
  let urlBytes = 0;
  for (let first = 0; first < count; first += 10_000) {
    const from = `https://www.site${first / 10_000}.example/archive/index.html`;
    const source = visitOfSeed(from, { crawl: (first + 2 ** 60).toString(16), run: Date.now() }, settings);
    const updates = Array.from({ length: Math.min(10_000, count - first) }, (_, page) => {
      const url = new URL(`/articles/${2000 + (page % 27)}/${wordOf(first + page)}-${wordOf(page)}.html`, from).href;
      urlBytes += url.length;
      return admission({ url, from, settings, visit: visitOfLink(url, source, 1, settings) });
    });
    await urls.update(updates);
  }
  const { queued } = (await urls.tally('all')).urls;
  const rate = Math.round((1000 * count) / (performance.now() - began));
  const each = Math.round(((await usedBytes()) - before) / queued);
  printRow(
    `${queued} queued URLs of ${Math.round(urlBytes / count)} characters`,
    `${each} bytes each`,
    `${rate} admitted a second`,
  );
  await crawldex.close();
}
