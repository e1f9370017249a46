import { afterAll, expect, test, vi } from 'vitest';
import type * as Common from '../../../../services/insights/graph/common-neighbours.ts';
import { collectLinks } from '../../../../services/insights/graph/edge-list.ts';
import type * as Workers from '../../../../services/insights/graph/graph-worker.ts';
import type { GraphStores } from '../../../../services/insights/graph/partition-job.ts';
import { openObjects } from '../../../../shared/objects/open-objects.ts';
import { connectRedis } from '../../../../shared/redis/connect.ts';
import { collect, folderWith } from '../../../shared/text-files/files.ts';
import { startRedis } from '../../../support/redis.ts';
import { importBuilt } from '../built.ts';
import { asLinks, naivePairs, skewedEdges } from './naive-pairs.ts';

const { commonNeighbours } = await importBuilt<typeof Common>('services/insights/graph/common-neighbours.js');
const { startGraphWorker } = await importBuilt<typeof Workers>('services/insights/graph/graph-worker.js');
const server = await startRedis();
const redis = await connectRedis({ url: server.url, cluster: false });
afterAll(async () => {
  redis.disconnect();
  await server.stop();
});

const small = skewedEdges(60, 400);
/** Large enough for several partitions. */
const large = skewedEdges(3000, 40_000);
let tests = 0;
const newStores = () => ({
  redis,
  objects: openObjects({ folder: folderWith({}) }),
  prefix: `{test-${tests++}}`,
  folder: 'test/graph/',
});

async function run(stores: GraphStores, edges: number[][], options: Common.CommonOptions): Promise<number[][]> {
  const rows: number[][] = [];
  for await (const pairs of commonNeighbours(stores, () => collectLinks(asLinks(edges)), options)) {
    rows.push(...pairs.map(({ a, b, count }) => [Number(a), Number(b), count]));
  }
  return rows;
}

test('counts through the queue and leaves no object and no job', async () => {
  const stores = newStores();
  expect(await run(stores, small, { min: 2 })).toEqual(naivePairs(small, { min: 2 }));
  expect(await collect(stores.objects.list(''))).toEqual([]);
  expect(await redis.keys(`${stores.prefix}*-*`)).toEqual(expect.not.arrayContaining([expect.stringMatching(/-\d+$/)]));
  expect(await run(stores, [], { min: 1 })).toEqual([]);
});

test('a worker elsewhere can do all the counting, even after Redis loses the jobs', async () => {
  const stores = newStores();
  const filter = { min: 1, top: 2, unlinked: true };
  const onProgress = vi.fn();
  const rows = run(stores, small, { ...filter, threads: 0, onProgress });
  await vi.waitFor(() => expect(onProgress).toHaveBeenCalled(), { timeout: 30_000 });
  await redis.flushall();
  const worker = await startGraphWorker(stores, { threads: 1 });
  expect(await rows.finally(worker.close)).toEqual(naivePairs(small, filter));
});

test('a stopped run goes on from its finished partitions', async () => {
  const stores = newStores();
  const stop = new AbortController();
  const onProgress = ({ done }) => done === 2 && stop.abort();
  await expect(run(stores, large, { min: 6, threads: 1, signal: stop.signal, onProgress })).rejects.toThrow(/abort/);
  let last = { resumed: 0, done: 0, partitions: 0 };
  const rows = await run(stores, large.toReversed(), { min: 6, onProgress: (progress) => (last = progress) });
  expect(last.resumed).toBeGreaterThanOrEqual(2);
  expect(last.done).toBe(last.partitions);
  expect(rows.length).toBeGreaterThan(100);
  expect(rows).toEqual(await run(newStores(), large, { min: 6 }));
  expect(await collect(stores.objects.list(''))).toEqual([]);
});

test('commands that run at once, equal or not, each get their whole result', async () => {
  const stores = newStores();
  const mins = [2, 2, 3];
  const results = await Promise.all(mins.map((min) => run(stores, small, { min, threads: 1 })));
  expect(results).toEqual(mins.map((min) => naivePairs(small, { min })));
});

test('a worker with another object store fails the run with the cause', async () => {
  const stores = newStores();
  const worker = await startGraphWorker({ ...stores, objects: newStores().objects }, { threads: 1 });
  await expect(run(stores, small, { min: 1, threads: 0 }).finally(worker.close)).rejects.toThrow(/same object store/);
});

test('refuses a minimum below 1', async () => {
  await expect(run(newStores(), small, { min: 0 })).rejects.toThrow('min must be a whole number from 1, not 0');
});
