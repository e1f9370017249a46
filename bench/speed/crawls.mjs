// Times a real site from its URL to a searchable index, start-up included, and the peers on the same server.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Crawldex, FULL_SPEED, measure, median, newFolder, serveSite } from '../harness.mjs';

export async function* crawlRows(site, runs, peers) {
  const url = `http://127.0.0.1:${await serveSite(site)}/index.html`;
  const medianOf = async (act) => {
    const results = [];
    while (results.length < runs) results.push(await act());
    const seconds = median(results.map((result) => result.seconds));
    return results.find((result) => result.seconds === seconds);
  };
  const timed = (name, { seconds, totalMb }) => ({
    name: `${site}: ${name}`,
    ours: inSeconds(seconds),
    peakMb: totalMb,
  });

  const theirs = [];
  for (const peer of peers) theirs.push(await medianOf(() => runPeer(peer, url)));
  const [fastest] = theirs.toSorted((a, b) => a.seconds - b.seconds);
  let data;
  for (const flags of [[], FULL_SPEED]) {
    const crawl = await medianOf(() => {
      data = newFolder();
      return measure(data, ['crawl', url, ...flags]);
    });
    yield {
      ...timed(`${crawl.result.pages} pages, ${flags.join(' ') || 'default settings'}`, crawl),
      peer: theirs.map(({ peer, seconds, peakMb }) => `${peer} ${inSeconds(seconds)} in ${peakMb} MB`).join(', '),
      ratio: fastest.seconds / crawl.seconds,
    };
  }
  yield { name: `${site}: Redis memory for a page`, ours: `${((await redisBytesEach(data)) / 1000).toFixed(1)} kB` };
  yield timed('refresh, unchanged', await medianOf(() => measure(data, ['crawl', url, ...FULL_SPEED])));
  yield timed('`crawldex search` from cold', await medianOf(() => measure(data, ['search', 'thread pool'])));
}

function inSeconds(seconds) {
  return `${seconds.toFixed(1)} s`;
}

function runPeer(peer, url) {
  const output = execFileSync(join(import.meta.dirname, '../peers/run'), [url, peer], { encoding: 'utf8' });
  const [, seconds, peakMb] = output.split('\t').map(Number.parseFloat);
  return { peer, seconds, peakMb };
}

async function redisBytesEach(data) {
  const crawldex = await Crawldex.open({ data });
  const [{ documents }, memory] = [await crawldex.status(), await crawldex.redis.info('memory')];
  await crawldex.close();
  const bytes = (name) => Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(memory)[1]);
  return (bytes('used_memory') - bytes('used_memory_startup')) / documents;
}
