// Queries a second on the JDK API's text, in one thread, beside Lucene's. No query comes twice, and each figure is the
// median of the last five of ten slices.
// Usage: node bench/queries.mjs [--no-peer]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Crawldex, measure, median, newFolder, printRow } from './harness.mjs';
import { linesOf, siteSet } from './relevance-sets.mjs';

const SLICES = 10;
const QUERIES_PER_TURN = 50;

if (process.argv[2] === '--commit') await commitEverySecond(process.argv[3]);
else await compare();

async function commitEverySecond(data) {
  const crawldex = await Crawldex.open({ data });
  for (let edition = 0; process.connected; edition++) {
    await crawldex.add([{ id: 'note', text: `edition ${edition}` }]);
    if (edition === 0) process.send('started');
    await sleep(1000);
  }
  await crawldex.close();
}

async function compare() {
  const { set } = siteSet('jdk');
  const queries = linesOf(join(set, 'distinct.txt'));
  const [first, second] = [queries.slice(0, queries.length / 2), queries.slice(queries.length / 2)];
  const data = newFolder();
  await measure(data, ['import', join(set, 'corpus.jsonl')]);

  const all = await rateOf(data, first, { match: 'all', snippets: false });
  const any = await rateOf(data, second, { match: 'any', snippets: false });
  const withSnippets = await rateOf(data, first.slice(0, 20_000), { match: 'all' });
  const byDefault = await rateOf(data, first.slice(0, 20_000), {});
  const writer = spawn(process.execPath, [import.meta.filename, '--commit', data], { stdio: [0, 1, 2, 'ipc'] });
  await once(writer, 'message');
  const besideCommits = await rateOf(data, first, { match: 'all', snippets: false });
  writer.disconnect();
  await once(writer, 'exit');

  const lucene = process.argv.includes('--no-peer') ? {} : ratesOfLucene(set);
  printRow('Queries a second', 'crawldex', 'Lucene', 'Ratio');
  printRow(...Array(4).fill('---'));
  for (const [name, ours, theirs] of [
    ['all words', all, lucene.all],
    ['any word', any, lucene.any],
    ['all words, beside a commit every second', besideCommits, lucene.all],
    ['all words, with snippets', withSnippets, lucene.all],
    ['default settings: `auto`, with snippets', byDefault, lucene.all],
  ]) {
    printRow(name, Math.round(ours), theirs ?? '', theirs ? (ours / theirs).toFixed(2) : '');
  }
}

/** It opens the index anew, so that no earlier run has filled the caches. */
async function rateOf(data, queries, options) {
  const crawldex = await Crawldex.open({ data });
  const size = Math.floor(queries.length / SLICES);
  const rates = [];
  for (let slice = 0; slice < SLICES; slice++) {
    const began = performance.now();
    for (let at = slice * size; at < (slice + 1) * size; at++) {
      await crawldex.search(queries[at], options);
      if (at % QUERIES_PER_TURN === 0) await nextTurn();
    }
    rates.push((1000 * size) / (performance.now() - began));
  }
  await crawldex.close();
  return median(rates.slice(SLICES / 2));
}

function ratesOfLucene(set) {
  const output = execFileSync(join(import.meta.dirname, 'peers/lucene'), ['speed', set], { encoding: 'utf8' });
  return Object.fromEntries(Array.from(output.matchAll(/^(all|any) words: (\d+)/gm), ([, name, n]) => [name, +n]));
}
