// What search by meaning costs: passages a second, a crawl's time and memory, and a query's time on a real site and on
// a million passages. With PYTHON set to one that has sentence-transformers, that embeds the same passages.
// Usage: node bench/meaning-speed.mjs TEST_MATERIAL [--site NAME] [--passages N] [--sample N]     Needs: nginx-light
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { host, settings, threads } from './embedding.mjs';
import {
  Crawldex,
  FULL_SPEED,
  measure,
  median,
  newFolder,
  percentile,
  printRow,
  proportionalMbBelow,
  serveSite,
} from './harness.mjs';
import { searchMixedPassages } from './million-passages.mjs';
import { linesOf, load } from './relevance-sets.mjs';

const { openModel } = await load('shared/embedding/open-model.js');
const { chunksOf } = await load('shared/runtime/chunks.js');
const { cutPassages } = await load('services/embedder/passages.js');

const { values, positionals } = parseArgs({
  options: {
    site: { type: 'string', default: 'postgres' },
    passages: { type: 'string', default: '1000000' },
    sample: { type: 'string', default: '640' },
  },
  allowPositionals: true,
});
if (positionals.length !== 1) {
  console.error('usage: node bench/meaning-speed.mjs TEST_MATERIAL [--site NAME] [--passages N] [--sample N]');
  process.exit(2);
}
const textsOf = (set) =>
  linesOf(join(positionals[0], 'data', set, 'queries.jsonl')).map((line) => JSON.parse(line).text);
const questions = textsOf('questions/postgres');
const warmUp = textsOf('relevance/cacm');

printRow('Measure', 'Result');
printRow('---', '---');
const url = `http://127.0.0.1:${await serveSite(values.site)}/index.html`;
const plain = await crawl();
const semantic = await crawl('--semantic-model', settings.name);
const crawldex = await Crawldex.open({ data: semantic.data });
const model = await openModel(settings, host, { threads, isBackground: false });
const { passages, pages } = await readPassages();
const perThousand = (value) => ((1000 * value) / pages).toFixed(1);
printRow(`${values.site}: pages, passages`, `${pages}, ${passages.length}`);
printRow('Crawl, words alone', `${plain.seconds.toFixed(1)} s, ${plain.peakMb} MB at the peak`);
printRow('Crawl with `--semantic`', `${semantic.seconds.toFixed(1)} s, ${semantic.peakMb} MB at the peak`);
printRow('More time for each 1,000 pages', `${perThousand(semantic.seconds - plain.seconds)} s`);
printRow('More Redis memory for each 1,000 pages', `${perThousand((await vectorBytes()) / 1e6)} MB`);
for (const mode of ['words', 'hybrid']) printTimes(`Query, ${mode}`, await time(crawldex, mode));
await crawldex.close();

await printRates();
// One at a time, as a search does: a quantized model's vector varies a little with the other texts of its batch.
const queries = [];
for (const text of questions) queries.push({ text, vector: (await model.embed([settings.queryPrefix + text]))[0] });
model.close();
const size = Number(values.passages);
const mixed = await searchMixedPassages(settings, passages, queries, size, (searcher) => time(searcher, 'hybrid'));
const name = `${size.toLocaleString('en')} passages`;
printRow(`${name}: loading the vectors`, `${mixed.loadSeconds.toFixed(1)} s`);
printTimes(`${name}: query, hybrid`, mixed.times);
printRow(`${name}: recall@10`, mixed.recall.toFixed(3));

/** The peak is that of the command, its model's processes and its Redis together. */
async function crawl(...flags) {
  const data = newFolder();
  const others = memoryOfChildren();
  let peakMb = 0;
  const sampler = setInterval(() => {
    peakMb = Math.max(peakMb, memoryOfChildren() - others);
  }, 500);
  const { seconds } = await measure(data, ['crawl', url, ...FULL_SPEED, ...flags]);
  clearInterval(sampler);
  return { data, seconds, peakMb };
}

function memoryOfChildren() {
  return proportionalMbBelow(process.pid) - Math.round(process.memoryUsage.rss() / 2 ** 20);
}

/** The site's passages, with the vectors that the crawl has stored. */
async function readPassages() {
  const store = crawldex.stores.catalog.vectorsOf(settings);
  const [passages, width] = [[], settings.dimensions];
  let pages = 0;
  for await (const document of crawldex.documents()) {
    pages++;
    const stored = (await store.read([document.id])).get(document.id);
    for (const [row, scale] of stored?.scales.entries() ?? []) {
      const vector = Float32Array.from(stored.bytes.subarray(row * width, (row + 1) * width), (byte) => byte * scale);
      passages.push({
        document,
        row,
        vector,
        text: document.text.slice(stored.ranges[2 * row], stored.ranges[2 * row + 1]),
      });
    }
  }
  return { passages, pages };
}

async function vectorBytes() {
  const keys = await crawldex.redis.keys('*{vectors*');
  const sizes = await Promise.all(keys.map((key) => crawldex.redis.memory('USAGE', key, 'SAMPLES', 0)));
  return sizes.reduce((sum, bytes) => sum + bytes);
}

/** Ten hits with their snippets. No query comes twice, so each is embedded. */
async function time(searcher, mode) {
  const times = [];
  for (const text of [...warmUp, ...questions]) {
    const began = performance.now();
    await searcher.search(text, { mode });
    times.push(performance.now() - began);
  }
  return times.slice(warmUp.length);
}

function printTimes(name, times) {
  printRow(name, `median ${median(times).toFixed(1)} ms, p95 ${percentile(times, 0.95).toFixed(1)} ms`);
}

/** Both get the same passages, from all over the site, and every core. Loading the model is left out for both. */
async function printRates() {
  const step = Math.max(1, Math.floor(passages.length / Number(values.sample)));
  const texts = [];
  for (const { document, row } of passages.filter((_, at) => at % step === 0)) {
    document.passages ??= await cutPassages(document, settings, (some) => model.countTokens(some));
    texts.push(document.passages[row].input);
  }
  const embed = (all) => Promise.all(Array.from(chunksOf(all, 32), (some) => model.embed(some)));
  await embed(texts.slice(0, 32 * threads));
  const began = performance.now();
  await embed(texts.toSorted((a, b) => b.length - a.length));
  printRow('Passages a second', (texts.length / ((performance.now() - began) / 1000)).toFixed(0));
  if (!process.env.PYTHON) return;
  const path = join(newFolder(), 'texts.json');
  writeFileSync(path, JSON.stringify(texts));
  const peer = join(import.meta.dirname, 'peers/sentence-transformers.py');
  const rate = execFileSync(process.env.PYTHON, [peer, 'speed', path], { stdio: ['ignore', 'pipe', 'inherit'] });
  printRow('Passages a second, sentence-transformers', Number(rate).toFixed(0));
}
