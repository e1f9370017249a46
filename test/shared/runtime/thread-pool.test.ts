import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { ThreadPool } from '../../../shared/runtime/thread-pool.ts';

const TASK = new URL('./crashing-task.mjs', import.meta.url);
const pool = new ThreadPool(1, 1);
afterAll(() => pool.close());

test('leaves out each document that kills, fails or hangs its thread, and spares the task beside it', async () => {
  const [troubled, calm] = await Promise.all([
    pool.runWatched(TASK, { words: ['a', 'exit', 'b', 'throw', 'hang', 'c'] }),
    pool.runWatched(TASK, { words: ['d'] }),
  ]);
  expect(troubled).toEqual({
    shouted: ['A', 'B', 'C'],
    setAside: { 1: expect.stringContaining('exited'), 3: 'no such word', 4: 'it took over 1 s' },
  });
  expect(calm).toEqual({ shouted: ['D'], setAside: {} });
});

test('blames no document for a failure between documents', async () => {
  await expect(pool.runWatched(TASK, { words: [] })).rejects.toThrow('no words');
});

test('ends a thread that is idle, and not one that is at a long task', async () => {
  const task = new URL('./thread-id-task.mjs', import.meta.url);
  const brief = new ThreadPool(1, 120, 100);
  const first = await brief.run(task, 300);
  expect(await brief.run(task, 0)).toBe(first);
  await sleep(200);
  expect(await brief.run(task, 0)).not.toBe(first);
  await brief.close();
});
