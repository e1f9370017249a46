import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OffHeapText } from '../../../shared/runtime/off-heap-text.ts';

test('any stretch of any text comes back as it was, half a surrogate pair too', () => {
  const unit = fc.constantFrom('a', ' ', 'é', '\0', 'ÿ', 'Ā', '潮', '\ud83c', '\udf0a');
  fc.assert(
    fc.property(fc.string({ unit }), fc.nat(12), fc.nat(12), (text, from, to) => {
      expect(new OffHeapText(text).slice(from, to)).toBe(text.slice(from, to));
    }),
    { seed: 1, numRuns: 500 },
  );
});
