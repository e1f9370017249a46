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
