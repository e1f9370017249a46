import fc from 'fast-check';
import { fullDocument } from '../../support/index.ts';

const WORDS = [
  ['tide', 'tides'],
  ['sail', 'sails', 'sailing'],
  ['moon'],
  ['rope', 'ropes'],
  ['gull'],
  ['anchor', 'anchored'],
  ['kelp'],
  ['buoy'],
];

// The least of three numbers makes the first words common and the last ones rare.
const place = fc.noBias(fc.nat(WORDS.length - 1));
export const word = fc
  .tuple(place, place, place, fc.nat())
  .map(([a, b, c, form]) => WORDS[Math.min(a, b, c)].at(form % WORDS[Math.min(a, b, c)].length));
const text = (maxLength: number, minLength = 0) =>
  fc.array(word, { minLength, maxLength, size: 'max' }).map((words) => words.join(' '));

export const queryWords = fc
  .shuffledSubarray([...WORDS, ['absent']], { minLength: 1, maxLength: 5 })
  .chain((words) => fc.tuple(...words.map((forms) => fc.constantFrom(...forms))));

const content = fc.record({
  title: text(2),
  parts: fc.array(fc.tuple(text(2, 1), text(8)), { maxLength: 3 }),
  lead: text(12),
  path: fc.option(text(2)),
  otherText: text(3),
  date: fc.option(fc.integer({ min: 2020, max: 2024 }).map((year) => `${year}-01-01`)),
});

/** Records with a title, a URL and sections, from a few words. */
export function randomDocuments(seed: number, count: number) {
  return fc.sample(content, { seed, numRuns: count, unbiased: true }).map(({ parts, lead, path, ...rest }, at) => {
    let text = `${lead}\n`;
    const sections = parts.map(([title, body], index) => {
      const offset = text.length;
      text += `${title}\n${body}\n`;
      return { offset, title, anchor: `s${index}`, level: index ? 2 : 1 };
    });
    const url = path === null ? null : `https://example.org/${path.replaceAll(' ', '/')}`;
    return fullDocument({ ...rest, id: `d${at}`, text, url, sections });
  });
}
