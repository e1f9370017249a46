// Prints nDCG@10 by words, by meaning and by both, beside Lucene's. With PYTHON set to one that has sentence-transformers,
// it also runs Lucene and that library, and fuses the two by reciprocal rank. MODEL names another model for crawldex.
// Usage: node bench/meaning-relevance.mjs TEST_MATERIAL [SET...]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { embedSet, host } from './embedding.mjs';
import { LUCENE, load, openCollection, withIndexes } from './relevance-sets.mjs';

const SETS = ['questions', 'cranfield', 'cacm', 'scifact', 'postgres', 'xquad-ru', 'xquad-zh'];
/** The peer's model knows English, and is meant for questions and not for a manual's index terms. */
const PEER_SETS = SETS.slice(0, 4);
const RRF = { k: 60, depth: 100 };

const [material, ...chosen] = process.argv.slice(2);
if (!material) {
  console.error('usage: node bench/meaning-relevance.mjs TEST_MATERIAL [SET...]');
  process.exit(2);
}
const { evaluate } = await load('services/search/evaluate/evaluate.js');
const { meanMeasures, measureRanking } = await load('services/search/evaluate/measures.js');
const { readQrels } = await load('services/search/evaluate/test-files.js');
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

printRow(
  'Collection',
  'Lucene',
  'Words',
  'Meaning',
  'Hybrid',
  'Hybrid / Lucene',
  'sentence-transformers',
  'That with Lucene',
);
printRow(...Array(8).fill('---'));
await withIndexes(async (index, redis) => {
  for (const name of chosen.length > 0 ? chosen : SETS) {
    const { documents, corpus, set, paths } = await openCollection(material, name);
    const { searcher } = await index(documents);
    searcher.meaning = await embedSet(redis, corpus, documents);
    const own = [];
    for (const mode of ['words', 'meaning', 'hybrid']) {
      own.push((await evaluate(searcher, paths, { match: 'auto', mode, limit: 10 })).ndcgAt10);
    }
    searcher.meaning.close();
    const [lucene = LUCENE[name], ...peers] =
      process.env.PYTHON && PEER_SETS.includes(name) ? await runPeers(set, paths) : [];
    printRow(name, ...[lucene, ...own, own[2] / lucene, peers[0], peers[1]].map((value) => value?.toFixed(3) ?? ''));
  }
});

async function runPeers(set, paths) {
  const folder = mkdtempSync(join(tmpdir(), 'crawldex-bench-'));
  symlinkSync(resolve(set, 'corpus.jsonl'), join(folder, 'corpus.jsonl'));
  symlinkSync(resolve(paths.queries), join(folder, 'queries.jsonl'));
  const peer = (name) => join(import.meta.dirname, 'peers', name);
  const lucene = readRun(peer('lucene'), 'run', folder);
  const dense = readRun(
    process.env.PYTHON,
    peer('sentence-transformers.py'),
    'run',
    folder,
    join(host.cacheFolder(), 'bench/peer'),
  );
  rmSync(folder, { recursive: true });
  const judged = [...(await readQrels(paths.qrels))];
  const score = (ranking) =>
    meanMeasures(judged.map(([query, grades]) => measureRanking(ranking(query), grades))).ndcgAt10;
  return [score(lucene), score(dense), score((query) => fuse(lucene(query), dense(query)))];
}

/** Runs a program that prints a TREC run, and gives a function from a query to its ids. */
function readRun(program, ...args) {
  const output = execFileSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ids = new Map();
  for (const [query, , id] of output.split('\n').map((line) => line.split(' '))) {
    if (!ids.has(query)) ids.set(query, []);
    ids.get(query).push(id);
  }
  return (query) => ids.get(query)?.slice(0, RRF.depth) ?? [];
}

function fuse(...rankings) {
  const scores = new Map();
  for (const ids of rankings)
    for (const [at, id] of ids.entries()) scores.set(id, (scores.get(id) ?? 0) + 1 / (RRF.k + at + 1));
  return [...scores.keys()].sort((a, b) => scores.get(b) - scores.get(a));
}
