// Queries a second through the library, in one thread. Each figure has a new process, so that no cache is full already.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Crawldex, rateInSlices } from '../harness.mjs';

const QUERIES_PER_TURN = 50;
const WITH_SNIPPETS = 20_000;

if (process.argv[1] === import.meta.filename) {
  const [job] = await once(process, 'message');
  const crawldex = await Crawldex.open({ data: job.data });
  await (job.queries ? search : commitEverySecond)(crawldex, job);
  await crawldex.close();
}

export async function* ratesInProcess(data, { all, any }) {
  const run = async (name, queries, options) => {
    const { child, answer } = await start({ data, queries, options });
    await stop(child);
    return { name, match: options.match === 'any' ? 'any' : 'all', ...answer };
  };
  yield run('All words', all, { match: 'all', snippets: false });
  yield run('Any word', any, { match: 'any', snippets: false });
  yield run('All words, with snippets', all.slice(0, WITH_SNIPPETS), { match: 'all' });
  yield run('Default settings: `auto`, with snippets', all.slice(0, WITH_SNIPPETS), {});
  const writer = await start({ data });
  yield await run('All words, beside a commit every second', all, { match: 'all', snippets: false });
  await stop(writer.child);
}

async function start(job) {
  const child = fork(import.meta.filename);
  child.send(job);
  const [answer] = await once(child, 'message');
  return { child, answer };
}

function stop(child) {
  return Promise.all([once(child, 'exit'), child.disconnect()]);
}

async function search(crawldex, { queries, options }) {
  const rate = await rateInSlices(queries, async (slice) => {
    const began = performance.now();
    for (let at = 0; at < slice.length; at++) {
      await crawldex.search(slice[at], options);
      if (at % QUERIES_PER_TURN === 0) await nextTurn();
    }
    return (performance.now() - began) / 1000;
  });
  process.send({ rate, peakMb: Math.round(process.resourceUsage().maxRSS / 1024) });
}

async function commitEverySecond(crawldex) {
  for (let edition = 0; process.connected; edition++) {
    await crawldex.add([{ id: 'note', text: `edition ${edition}` }]);
    if (edition === 0) process.send('started');
    await sleep(1000);
  }
}
