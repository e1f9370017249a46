// What the index costs, in CPU time and bytes, with no queue in between.
// Usage: REDIS_URL=… node bench/index-build.mjs FOLDER_OF_HTML | EXPORT.jsonl | NUMBER_OF_MADE_UP_DOCUMENTS
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { load, record } from './relevance-sets.mjs';

const { createAnalyzer } = await load('shared/analysis/analyzer.js');
const { openIndexStore } = await load('shared/index-format/index-store.js');
const { IndexReader } = await load('shared/index-format/index-reader.js');
const { invertBatch } = await load('services/tokenizer/invert-batch.js');
const { IndexWriter } = await load('services/indexer/index-writer.js');
const { mergeSegments } = await load('services/indexer/merge-segments.js');

const [source] = process.argv.slice(2);
if (!source || !process.env.REDIS_URL) throw new Error('Give REDIS_URL, and a folder, an export or a number.');
const isMadeUp = /^\d+$/.test(source);
const batchSize = isMadeUp ? 1000 : 290;

async function readSite() {
  if (source.endsWith('.jsonl')) return readFileSync(source, 'utf8').trim().split('\n').map(JSON.parse);
  const { readPage } = await load('services/cleaner/read/read-page.js');
  const documents = [];
  const paths = readdirSync(source, { recursive: true }).filter((path) => path.endsWith('.html'));
  for (const path of paths.sort()) {
    const url = `http://127.0.0.1:8000/${path}`;
    const { content } = await readPage({ body: readFileSync(join(source, path)), contentType: 'text/html', url }, []);
    documents.push({ id: url, url, ...content });
  }
  return documents;
}

let seed = 1;
/** A Zipf-like draw from two million words. */
function madeUpWord() {
  seed = (seed * 48271) % 2147483647;
  return `w${Math.floor(2e6 ** ((seed / 2147483647) ** 1.3)).toString(36)}`;
}

function madeUpDocument(id) {
  const words = (length) => Array.from({ length }, madeUpWord).join(' ');
  return record(String(id), words(6), words(300), 'und');
}

let cpuMs = { invert: 0, commit: 0, merge: 0 };
async function timed(name, step) {
  const before = process.cpuUsage();
  const result = await step();
  const { user, system } = process.cpuUsage(before);
  cpuMs[name] = (cpuMs[name] ?? 0) + Math.round((user + system) / 1000);
  return result;
}

const site = isMadeUp ? undefined : await readSite();
const total = site?.length ?? Number(source);
const redis = new Redis(process.env.REDIS_URL);
const store = openIndexStore(redis, `crawldex-bench:${process.pid}`, 1);
const [analyzer, writer] = [createAnalyzer({}), new IndexWriter(store)];
try {
  const reportEvery = isMadeUp ? Math.ceil(total / 10 / batchSize) * batchSize : total;
  for (let done = 0; done < total; ) {
    const length = Math.min(batchSize, total - done);
    const documents = site?.slice(done, done + length) ?? Array.from({ length }, (_, at) => madeUpDocument(done + at));
    const changes = documents.map((document) => ({ kind: 'put', version: 1, document }));
    const blob = await timed('invert', () => invertBatch(changes, analyzer, 1));
    await timed('commit', () => writer.commit(blob));
    await timed('merge', async () => {
      while (await writer.merge(async (input) => mergeSegments(input)));
      await writer.collect(0);
    });
    done += length;
    if (done % reportEvery > 0 && done < total) continue;
    const sizes = await timed('open', () => new IndexReader(store).sizes());
    console.log(JSON.stringify({ ...sizes, cpuMs, peakMB: Math.round(process.resourceUsage().maxRSS / 1024) }));
    cpuMs = {};
  }
} finally {
  await writer.drop();
  redis.disconnect();
}
