// Times the default analyzer on the text of a folder of HTML pages, in CPU time, with an empty cache and a full one.
// Usage: node bench/analysis-speed.mjs FOLDER [LANG]
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from './relevance-sets.mjs';

const [folder, lang = 'en'] = process.argv.slice(2);
if (!folder) {
  console.error('usage: node bench/analysis-speed.mjs FOLDER [LANG]');
  process.exit(2);
}
const { createAnalyzer } = await load('shared/analysis/analyzer.js');

const texts = readdirSync(folder, { recursive: true })
  .filter((path) => path.endsWith('.html'))
  .map((path) => readFileSync(join(folder, path), 'utf8').replace(/(?:<[^>]*>|&#?\w+;|\s)+/g, ' '))
  // As text reaches the tokenizer: in one piece.
  .map((text) => Buffer.from(text).toString());

const analyzer = createAnalyzer();
let words = 0;
let tokens = 0;
let lastTerm = 0;
function count(term, _position, _start, _end, primary) {
  tokens++;
  if (primary) words++;
  if (term.id > lastTerm) lastTerm = term.id;
}
for (const cache of ['empty', 'full']) {
  words = tokens = 0;
  const before = process.cpuUsage();
  for (const text of texts) analyzer.scan(text, lang, 'text', count);
  const { user, system } = process.cpuUsage(before);
  const each = Math.round(((user + system) * 1000) / tokens);
  console.log(`${cache} cache: ${words} words, ${tokens} tokens, ${lastTerm + 1} terms, ${each} ns a token`);
}
