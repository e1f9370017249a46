// Times real sites from a URL to a searchable index, start-up included, and then the peers on the same server.
// Usage: node bench/crawl.mjs [SITE...] [--runs N] [--peers NAME,...|none]
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { FULL_SPEED, measure, median, newFolder, printRow, serveSite } from './harness.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '3' }, peers: { type: 'string' } },
});
const repeatedly = async (times, act) => {
  const results = [];
  while (results.length < times) results.push(await act());
  return results;
};
const secondsOf = (runs) => median(runs.map(({ seconds }) => seconds));

printRow('Site', 'What', 'Seconds', 'Peak MB', 'Note');
for (const site of positionals.length ? positionals : ['postgres', 'python', 'jdk']) {
  const url = `http://127.0.0.1:${await serveSite(site)}/index.html`;
  let data;
  const crawls = await repeatedly(Number(values.runs), () => {
    data = newFolder();
    return measure(data, ['crawl', url, ...FULL_SPEED]);
  });
  const seconds = secondsOf(crawls);
  const { indexBytes, documents } = (await measure(data, ['status'])).result;
  const note = `${crawls[0].result.pages} pages, ${documents} documents, index ${(indexBytes / 1e6).toFixed(1)} MB`;
  printRow(
    site,
    `crawldex ${FULL_SPEED.join(' ')}`,
    seconds.toFixed(1),
    Math.max(...crawls.map(({ totalMb }) => totalMb)),
    note,
  );
  const byDefault = await repeatedly(Number(values.runs), () => measure(newFolder(), ['crawl', url]));
  printRow(site, 'crawldex, default settings', secondsOf(byDefault).toFixed(1), '', '');
  const refresh = secondsOf(await repeatedly(Number(values.runs), () => measure(data, ['crawl', url, ...FULL_SPEED])));
  printRow(site, 'refresh, unchanged', refresh.toFixed(1), '', `${(refresh / seconds).toFixed(2)} of the crawl`);
  for (const args of [['search', 'thread pool'], ['--help']]) {
    printRow(site, `${args[0]}, cold`, secondsOf(await repeatedly(7, () => measure(data, args))).toFixed(2), '', '');
  }
  if (values.peers === 'none') continue;
  const peers = execFileSync(join(import.meta.dirname, 'peers/run'), [url, ...(values.peers?.split(',') ?? [])]);
  for (const [peer, time, memory, pages] of String(peers)
    .trim()
    .split('\n')
    .map((line) => line.split('\t'))) {
    const peerSeconds = Number.parseFloat(time);
    printRow(
      site,
      peer,
      peerSeconds.toFixed(1),
      Number.parseInt(memory, 10),
      `${pages}; ${(peerSeconds / seconds).toFixed(1)} times as long`,
    );
  }
}
