// Prints crawldex's speed beside the peers', all from one run: new queries a second, and the time from a URL to an index.
// Usage: node bench/speed.mjs [queries] [postgres] [jdk] [python] [--runs 3] [--peers wget2-omega,wget2-pagefind]
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measure, newFolder, printRow } from './harness.mjs';
import { linesOf, siteSet } from './relevance-sets.mjs';
import { crawlRows } from './speed/crawls.mjs';
import { ratesInProcess } from './speed/in-process.mjs';
import { ratesOverHttp } from './speed/over-http.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '3' }, peers: { type: 'string', default: 'wget2-omega,wget2-pagefind' } },
});

printRow('What', 'crawldex', 'Peer', 'Ratio', 'Peak memory');
printRow(...Array(5).fill('---'));
for (const part of positionals.length > 0 ? positionals : ['queries', 'postgres', 'jdk']) {
  const rows = part === 'queries' ? queryRows() : crawlRows(part, Number(values.runs), values.peers.split(','));
  for await (const { name, ours, peer = '', ratio, peakMb } of rows) {
    printRow(name, ours, peer, ratio?.toFixed(2) ?? '', peakMb ? `${peakMb} MB` : '');
  }
}

async function* queryRows() {
  const { set } = siteSet('jdk');
  const output = execFileSync(join(import.meta.dirname, 'peers/lucene'), ['speed', set], { encoding: 'utf8' });
  const lucene = Object.fromEntries(Array.from(output.matchAll(/^(all|any) words: (\d+)/gm), ([, by, n]) => [by, +n]));
  // Lucene has had the first half for all words, and the second for any.
  const distinct = linesOf(join(set, 'distinct.txt'));
  const queries = { all: distinct.slice(0, distinct.length / 2), any: distinct.slice(distinct.length / 2) };
  const data = newFolder();
  await measure(data, ['import', join(set, 'corpus.jsonl')]);
  for (const rates of [ratesOverHttp, ratesInProcess]) {
    for await (const { name, match = 'all', rate, peakMb } of rates(data, queries)) {
      const peer = `Lucene ${lucene[match]}/s`;
      yield { name, ours: `${Math.round(rate)}/s`, peer, ratio: rate / lucene[match], peakMb };
    }
  }
}
