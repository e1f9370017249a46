// Prints the default ranking's figures on each public test collection, beside Lucene's nDCG@10.
// Usage: node bench/relevance.mjs TEST_MATERIAL [SET...]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { LUCENE, load, openCollection, SITE_COLLECTIONS, withIndexes } from './relevance-sets.mjs';

const [material, ...chosen] = process.argv.slice(2);
if (!material) {
  console.error('usage: node bench/relevance.mjs TEST_MATERIAL [SET...]');
  process.exit(2);
}
const folder = join(material, 'data/relevance');
const names = chosen.length > 0 ? chosen : [...readdirSync(folder).sort(), ...SITE_COLLECTIONS];
const { evaluate } = await load('services/search/evaluate/evaluate.js');
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const fixed = (value) => (value ? value.toFixed(3) : '');

printRow('Collection', 'Queries', 'nDCG@10', 'Lucene', 'Ratio', 'MAP', 'MRR@10', 'Recall@100', 'nDCG@10, any word');
printRow(...Array(9).fill('---'));
const ratios = [];
await withIndexes(async (index) => {
  for (const name of names) {
    const { documents, paths } = await openCollection(material, name);
    const { searcher } = await index(documents);
    const { queries, ndcgAt10, map, mrrAt10, recallAt100 } = await evaluate(searcher, paths, { match: 'auto' });
    const any = await evaluate(searcher, paths, { match: 'any' });
    const ratio = ndcgAt10 / LUCENE[name];
    if (ratio) ratios.push(ratio);
    printRow(name, queries, ...[ndcgAt10, LUCENE[name], ratio, map, mrrAt10, recallAt100, any.ndcgAt10].map(fixed));
  }
});
printRow('mean', '', '', '', fixed(ratios.reduce((sum, ratio) => sum + ratio, 0) / ratios.length), '', '', '', '');
