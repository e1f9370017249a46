// Made-up text whose words are as frequent, and as long, as a language's.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { random } from './generated-input.mjs';

const VOCABULARY = 1_000_000;
const SYLLABLES = 'ba be co da di en fo ga hi in ju ka lo ma ne or pa qui ra se ti un ve wo xa yo zu ar el st'.split(
  ' ',
);
let words;

export function wordOf(rank) {
  const syllable = SYLLABLES[rank % SYLLABLES.length];
  return rank < SYLLABLES.length ? syllable : syllable + wordOf(Math.floor(rank / SYLLABLES.length) - 1);
}

/** By Zipf's law, with a steeper tail beyond the 10,000 common words, as large corpora have. */
export function drawRank() {
  return Math.floor(random() < 0.93 ? 10_000 ** random() : 10_000 / (1 - 0.99 * random())) - 1;
}

function phrase(length) {
  words ??= Array.from({ length: VOCABULARY }, (_, rank) => wordOf(rank));
  return Array.from({ length }, () => words[drawRank()]).join(' ');
}

/** Writes JSON lines, each with a title and 100 to 400 words of text. */
export function writeDocuments(path, count, idPrefix = 'd') {
  const file = openSync(path, 'w');
  for (let id = 0; id < count; ) {
    const lines = [];
    for (; lines.length < 1000 && id < count; id++) {
      const document = { _id: idPrefix + id, title: phrase(6), text: phrase(100 + Math.floor(300 * random())) };
      lines.push(`${JSON.stringify(document)}\n`);
    }
    writeFileSync(file, lines.join(''));
  }
  closeSync(file);
}
