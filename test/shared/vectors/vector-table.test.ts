import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { Redis } from 'ioredis';
import { afterAll, expect, test } from 'vitest';
import { quantizeRows } from '../../../shared/embedding/vector-math.ts';
import { encodeVectors, HASH_BYTES } from '../../../shared/vectors/document-vectors.ts';
import { VectorStore } from '../../../shared/vectors/vector-store.ts';
import { VectorTable } from '../../../shared/vectors/vector-table.ts';
import { startRedis } from '../../support/redis.ts';

const WIDTH = 6;
const server = await startRedis();
const redis = new Redis(server.url);
afterAll(async () => {
  redis.disconnect();
  await server.stop();
});

function vectorsOf(values: number[]) {
  const count = values.length / WIDTH;
  const rest = { digest: '0'.repeat(2 * HASH_BYTES), hashes: Buffer.alloc(count * HASH_BYTES) };
  return { ...quantizeRows(Float32Array.from(values), WIDTH), ranges: new Uint32Array(2 * count), ...rest };
}

test('a table follows writes, deletes and the loss of its store, as a plain map does', async () => {
  const step = fc.record({
    id: fc.constantFrom(...'abcdefghij'),
    act: fc.constantFrom('put', 'put', 'put', 'delete', 'refresh', 'lose'),
    values: fc.array(fc.array(fc.integer({ min: -99, max: 99 }), { minLength: WIDTH, maxLength: WIDTH }), {
      maxLength: 4,
    }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
      const store = new VectorStore(redis, `table-${crypto.randomUUID()}`, 'model');
      const table = new VectorTable(store, WIDTH);
      const expected = new Map<string, Int8Array>();
      for (const { id, act, values } of steps) {
        const vectors = act === 'put' ? vectorsOf(values.flat()) : undefined;
        if (act === 'refresh') await table.refresh();
        else if (act === 'lose') await Promise.all([store.drop(), expected.clear(), setTimeout(2)]);
        else {
          await store.write(new Map([[id, vectors && encodeVectors(id, vectors)]]));
          expected.set(id, vectors?.bytes ?? new Int8Array());
        }
      }
      await table.refresh();
      for (const id of 'abcdefghij')
        expect(table.rows.get(table.slotOf(id)).bytes).toEqual(expected.get(id) ?? new Int8Array());
    }),
    { seed: 1, numRuns: 25 },
  );
});
