// Prints the default ranking's figures on each public test collection, beside Lucene's nDCG@10.
// Usage: node bench/relevance.mjs TEST_MATERIAL [SET...]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { load, readCorpus, siteSet, withIndexes } from './relevance-sets.mjs';

/** As recorded with the test data: Lucene 8.8, BM25 over title and text, with each language's own analyzer. */
const LUCENE = {
  cacm: 0.502,
  cranfield: 0.368,
  scifact: 0.683,
  'xquad-ru': 0.954,
  'xquad-zh': 0.963,
  postgres: 0.827,
  python: 0.808,
  questions: 0.318,
};
const INDEX_PAGES = { postgres: 'bookindex.html', python: 'genindex-all.html' };

const [material, ...chosen] = process.argv.slice(2);
if (!material) {
  console.error('usage: node bench/relevance.mjs TEST_MATERIAL [SET...]');
  process.exit(2);
}
const folder = join(material, 'data/relevance');
const names = chosen.length > 0 ? chosen : [...readdirSync(folder).sort(), ...Object.keys(INDEX_PAGES), 'questions'];
const { evaluate } = await load('services/search/evaluate/evaluate.js');
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const fixed = (value) => (value ? value.toFixed(3) : '');

printRow('Collection', 'Queries', 'nDCG@10', 'Lucene', 'Ratio', 'MAP', 'MRR@10', 'Recall@100', 'nDCG@10, any word');
printRow(...Array(9).fill('---'));
const ratios = [];
await withIndexes(async (index) => {
  for (const name of names) {
    const site = name === 'questions' ? 'postgres' : name;
    const { set, html } = INDEX_PAGES[site] ? siteSet(site, INDEX_PAGES[site]) : { set: join(folder, name) };
    const { searcher } = await index(await readCorpus(set, html));
    const judged = name === 'questions' ? join(material, 'data/questions/postgres') : set;
    const paths = { queries: join(judged, 'queries.jsonl'), qrels: join(judged, 'qrels.tsv') };
    const { queries, ndcgAt10, map, mrrAt10, recallAt100 } = await evaluate(searcher, paths, { match: 'auto' });
    const any = await evaluate(searcher, paths, { match: 'any' });
    const ratio = ndcgAt10 / LUCENE[name];
    if (ratio) ratios.push(ratio);
    printRow(name, queries, ...[ndcgAt10, LUCENE[name], ratio, map, mrrAt10, recallAt100, any.ndcgAt10].map(fixed));
  }
});
printRow('mean', '', '', '', fixed(ratios.reduce((sum, ratio) => sum + ratio, 0) / ratios.length), '', '', '', '');
