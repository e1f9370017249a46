import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutPassages, type PassageSource } from '../../../services/embedder/passages.ts';

const WINDOW = 64;
const tokensOf = (text: string): number => text.match(/\p{sc=Han}|[^\s\p{sc=Han}]{1,6}/gu)?.length ?? 0;

function cut(source: Partial<PassageSource>) {
  const document = { title: 'Manual', text: '', sections: [], description: '', fields: {}, ...source };
  return cutPassages(document, { window: WINDOW, passagePrefix: '' }, async (texts) => texts.map(tokensOf));
}

test('a passage stays in its section, and carries the title and the headings above it', async () => {
  const text = 'Care\nWashing\nUse cold water and no soap.\nDrying\nHang it up in the shade.';
  const sections = [
    ['Care', 2],
    ['Washing', 3],
    ['Drying', 3],
  ] as const;
  const passages = await cut({
    text,
    sections: sections.map(([title, level]) => ({ offset: text.indexOf(title), title, level, anchor: null })),
  });
  expect(passages.map(({ input }) => input)).toEqual([
    'Manual. Care. Washing\nUse cold water and no soap.',
    'Manual. Care. Drying\nHang it up in the shade.',
  ]);
  expect(text.slice(passages[1].start, passages[1].end)).toBe('Hang it up in the shade.');
});

test('a record without a text is its title and its fields', async () => {
  const passages = await cut({ title: 'Oar', fields: { wood: 'ash', price: 4, tags: ['boat'] } });
  expect(passages).toEqual([{ start: 0, end: 0, input: 'Oar\nash\nboat' }]);
});

test('passages fit the window and cover the text, with or without breaks in it', async () => {
  const piece = fc.constantFrom('word ', 'An end. ', '\n', 'x'.repeat(500), '天'.repeat(90), '😀');
  const texts = fc
    .array(piece, { minLength: 1, maxLength: 200, size: 'max' })
    .map((pieces) => `Start ${pieces.join('')}`);
  await fc.assert(
    fc.asyncProperty(texts, fc.constantFrom('Manual', 'A very long title. '.repeat(30)), async (text, title) => {
      const passages = await cut({ text, title });
      expect(passages.map(({ start, end }) => text.slice(start, end)).join('')).toBe(text);
      for (const { input } of passages) expect([tokensOf(input) <= WINDOW, input.isWellFormed()]).toEqual([true, true]);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test('a new line in a long section changes few of its passages', async () => {
  const lines = Array.from({ length: 400 }, (_, at) => `Line ${at} says ${'more '.repeat(at % 7)}.`);
  const before = new Set((await cut({ text: lines.join('\n') })).map(({ input }) => input));
  const after = await cut({ text: lines.toSpliced(3, 0, 'One more line comes in here.').join('\n') });
  expect(before.size).toBeGreaterThan(40);
  expect(after.filter(({ input }) => !before.has(input)).length).toBeLessThan(5);
});
