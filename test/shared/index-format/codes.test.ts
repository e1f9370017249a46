import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BitReader, BitWriter, bitsAt, viewOf, widthOf } from '../../../shared/index-format/bits.ts';
import { BlockCache } from '../../../shared/index-format/block-cache.ts';
import { ByteReader, ByteWriter } from '../../../shared/index-format/bytes.ts';
import { readString, writeString } from '../../../shared/index-format/term-strings.ts';

const numbers = Array.from({ length: 50 }, (_, bits) => [2 ** bits - 1, 2 ** bits, 2 ** bits + 1]).flat();

test('varints hold numbers of every width', () => {
  const writer = new ByteWriter();
  for (const value of numbers) writer.varint(value);
  const reader = new ByteReader(writer.view());
  expect(numbers.map(() => reader.varint())).toEqual(numbers);
});

test('Golomb codes of every order hold numbers of every width', () => {
  const pairs = numbers.flatMap((value) => Array.from({ length: 30 }, (_, order) => [value, order]));
  const writer = new BitWriter();
  for (const [value, order] of pairs) writer.golomb(value, order);
  const reader = new BitReader(viewOf(writer.finish()));
  expect(pairs.map(([, order]) => [reader.golomb(order), order])).toEqual(pairs);
});

test('runs of Golomb codes are skipped and summed as they are read one by one', () => {
  const gaps = numbers.filter((value) => value < 2 ** 26);
  for (const order of [0, 3, 20]) {
    const writer = new BitWriter();
    for (const gap of gaps) writer.golomb(gap, order);
    const [end, view, sums] = [writer.length, viewOf(writer.finish()), new Int32Array(gaps.length)];
    const [skipper, adder] = [new BitReader(view), new BitReader(view)];
    skipper.skipGolombs(gaps.length, order);
    adder.sumGolombs(order, 7, sums, 0, gaps.length);
    expect([skipper.at, adder.at, [...sums].map((sum, at) => sum - (sums[at - 1] ?? 7))]).toEqual([end, end, gaps]);
  }
});

test('packed numbers of every width are read at every offset', () => {
  for (let offset = 0; offset < 8; offset++) {
    for (const value of numbers.filter((one) => one < 2 ** 31)) {
      const writer = new BitWriter();
      for (const [bits, width] of [
        [2 ** offset - 1, offset],
        [value, widthOf(value)],
        [255, 8],
      ])
        writer.fixed(bits, width);
      expect(bitsAt(viewOf(writer.finish()), offset, widthOf(value))).toBe(value);
    }
  }
});

test('the strings of terms hold any text', () => {
  const texts = [...fc.sample(fc.string({ unit: 'binary' }), { seed: 1 }), 'a-1_é.мо:\ud800', '', 'ab'.repeat(90_000)];
  const writer = new BitWriter();
  for (const text of texts) writeString(writer, text);
  const reader = new BitReader(viewOf(writer.finish()));
  expect(texts.map(() => readString(reader))).toEqual(texts);
});

test('the cache shares a load, keeps no failure, and stays within its bytes', async () => {
  const cache = new BlockCache(10_000);
  let loads = 0;
  const load = (key: string, read = async () => ++loads) => cache.load(key, read, () => 4000);
  await expect(load('a', () => Promise.reject(new Error('away')))).rejects.toThrow('away');
  expect(await Promise.all([load('a'), load('a'), load('b'), load('c')])).toEqual([1, 1, 2, 3]);
  expect(['a', 'b', 'c'].map((key) => cache.get(key))).toEqual([undefined, 2, 3]);
});

test("the cache's tables share its bytes, what is in use stays, and a closed table frees its share", () => {
  const cache = new BlockCache(10_000);
  const [first, second] = [cache.table(), cache.table()];
  first.set(1, 'used', 3000);
  first.set(2, 'idle', 3000);
  first.get(1);
  for (const key of [1, 2]) second.set(key, 'new', 3000);
  expect([first.get(1), first.get(2), second.get(1)]).toEqual(['used', undefined, 'new']);
  second.close();
  for (const key of [3, 4]) first.set(key, 'new', 3000);
  expect([first.get(1), first.get(3), second.get(1)]).toEqual(['used', 'new', undefined]);
});

test('a cache that never fills lets go of the values of closed tables', async () => {
  const cache = new BlockCache(2 ** 30);
  const fillAndClose = (): WeakRef<object>[] => {
    const table = cache.table();
    const values = Array.from({ length: 100 }, () => ({}));
    for (const [key, value] of values.entries()) table.set(key, value, 100);
    table.close();
    return values.map((value) => new WeakRef(value));
  };
  cache.set('lasting', 'kept', 100);
  const closed = Array.from({ length: 10 }, fillAndClose).flat();
  // A weak reference holds its value until the end of the turn that made it.
  await setImmediate();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect([closed.filter((value) => value.deref()).length, cache.get('lasting')]).toEqual([0, 'kept']);
});
