// The median and p99 of top-10 queries on a million made-up documents, beside Lucene's and tantivy's on the same text.
// Usage: [PYTHON=one that has tantivy] node bench/latency.mjs [--size N] [--keep FOLDER] [--no-peers]
// --keep leaves the text and the indexes in a folder, so that the next run need not build them.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { CLI, Crawldex, measure, median, newFolder, percentile, printRow } from './harness.mjs';
import { linesOf } from './relevance-sets.mjs';
import { drawRank, wordOf, writeDocuments } from './zipf-text.mjs';

const QUERIES = 2000;
const BESIDE_IMPORT = 'all words, beside an import';

const { values } = parseArgs({
  options: { size: { type: 'string', default: '1000000' }, keep: { type: 'string' }, 'no-peers': { type: 'boolean' } },
});
const folder = values.keep ?? newFolder();
const [data, queriesPath] = [join(folder, 'data'), join(folder, 'queries.tsv')];
if (!existsSync(data)) await build();
const queries = linesOf(queriesPath).map((line) => line.split('\t'));

const peer = (name) => join(import.meta.dirname, 'peers', name);
const columns = { crawldex: await ownTimes() };
if (!values['no-peers']) {
  columns.Lucene = peerTimes(peer('lucene'), 'latency', folder);
  if (process.env.PYTHON) columns.tantivy = peerTimes(process.env.PYTHON, peer('tantivy-latency.py'), folder);
}
printRow('Median and p99, in ms', ...Object.keys(columns));
printRow('---', ...Object.keys(columns).fill('---'));
for (const row of new Set(queries.map(([name]) => name).filter(Boolean))) {
  const cells = Object.values(columns).map((all) => {
    const times = all.filter((_, at) => queries[at][0] === row);
    return `${median(times).toFixed(2)}, ${percentile(times, 0.99).toFixed(1)}`;
  });
  printRow(row, ...cells);
}

async function build() {
  mkdirSync(data, { recursive: true });
  writeDocuments(join(folder, 'corpus.jsonl'), Number(values.size));
  writeFileSync(queriesPath, drawQueries().join(''));
  const { seconds, workersMb, redisMb } = await measure(data, ['import', join(folder, 'corpus.jsonl'), '--lang', 'en']);
  console.error(`The import took ${seconds.toFixed(0)} s, with ${workersMb} MB of workers and ${redisMb} MB of Redis.`);
}

/** Lines of a row's name, `all` or `any`, and one to three words. No query comes twice. Those with no name only warm up. */
function drawQueries() {
  const [asked, used, lines] = [new Set(), new Set(), []];
  const add = (row, match, count, allows = () => true) => {
    for (let made = 0; made < count; ) {
      const ranks = [];
      while (ranks.length <= made % 3) ranks.push(...[drawRank()].filter((r) => allows(r) && !ranks.includes(r)));
      const text = ranks.map(wordOf).join(' ');
      if (asked.has(text)) continue;
      asked.add(text);
      for (const rank of ranks) used.add(rank);
      lines.push(`${row}\t${match}\t${text}\n`);
      made++;
    }
  };
  // The warm-up leaves every second word unused, the common ones too.
  for (const match of ['all', 'any']) add('', match, QUERIES, (rank) => rank % 2 === 1);
  add('all words, none of them asked for before', 'all', QUERIES / 4, (rank) => !used.has(rank));
  add('all words', 'all', QUERIES);
  add('any word', 'any', QUERIES);
  add(BESIDE_IMPORT, 'all', QUERIES);
  return lines;
}

async function ownTimes() {
  const crawldex = await Crawldex.open({ data });
  const times = [];
  let importer;
  for (const [row, match, text] of queries) {
    if (row === BESIDE_IMPORT) importer ??= await startImport(crawldex);
    const began = performance.now();
    await crawldex.search(text, { match, snippets: false });
    times.push(performance.now() - began);
    // The pause spreads the queries over many commits.
    await (importer ? sleep(5) : nextTurn());
  }
  if (importer.exitCode === null) await Promise.all([once(importer, 'exit'), importer.kill()]);
  else console.error('The import ended before the queries did.');
  await crawldex.close();
  return times;
}

async function startImport(crawldex) {
  const { documents } = await crawldex.status();
  const path = join(newFolder(), 'more.jsonl');
  writeDocuments(path, Math.ceil(values.size / 10), `after${documents}-`);
  const importer = spawn(process.execPath, [CLI, '--data', data, 'import', path, '--lang', 'en'], { stdio: 'ignore' });
  while (importer.exitCode === null && (await crawldex.status()).documents === documents) await sleep(200);
  return importer;
}

/** A peer prints the milliseconds of each query. Nothing is imported beside it. */
function peerTimes(program, ...args) {
  return execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })
    .trim()
    .split('\n')
    .map(Number);
}
