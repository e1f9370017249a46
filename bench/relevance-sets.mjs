// Reads and indexes the collections that the search benchmarks run on.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** As recorded with the test data: Lucene 8.8, BM25 over title and text, with each language's own analyzer. */
export const LUCENE = {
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
export const SITE_COLLECTIONS = [...Object.keys(INDEX_PAGES), 'questions'];
const BATCH_DOCUMENTS = 1000;
const dist = process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../dist');

/** A module of the built product. */
export function load(path) {
  return import(pathToFileURL(resolve(dist, path)));
}

export function linesOf(path) {
  return readFileSync(path, 'utf8').split(/\r?\n/).filter(Boolean);
}

export function record(id, title, text, lang) {
  const rest = {
    otherText: '',
    sections: [],
    headings: [],
    anchors: [],
    description: '',
    date: null,
    type: 'record',
    fields: {},
  };
  return { id, url: null, title, text, lang, ...rest };
}

/** The documents of a set in BEIR layout. With `htmlFolder`, each id is the path of a page that is read from there. */
export async function readCorpus(set, htmlFolder) {
  const { readPage } = await load('services/cleaner/read/read-page.js');
  const { detectLanguage } = await load('services/cleaner/read/language.js');
  const documents = [];
  for (const line of linesOf(join(set, 'corpus.jsonl'))) {
    const { _id: id, title = '', text } = JSON.parse(line);
    if (htmlFolder) {
      const url = `https://example.org/${id}`;
      const { content } = await readPage(
        { body: readFileSync(join(htmlFolder, id)), contentType: 'text/html', url },
        [],
      );
      documents.push({ id, url, ...content });
    } else documents.push(record(id, title, text, await detectLanguage(`${title}\n${text}`)));
  }
  return documents;
}

/** A real site as a set, made once. `indexPage` gives it queries and judgments. */
export function siteSet(name, indexPage) {
  const tool = (program, ...args) =>
    execFileSync(join(import.meta.dirname, 'tools', program), args, { encoding: 'utf8' }).trim();
  const html = tool('serve-site', name, '--path');
  const set = join(import.meta.dirname, '../node_modules/.cache/site-sets', name);
  if (!existsSync(set)) {
    tool('site-set', html, `${set}.part`, ...(indexPage ? [indexPage] : []));
    renameSync(`${set}.part`, set);
  }
  return { set, html };
}

/** A collection by its name: its documents, the name and the folder of their corpus, and its queries and judgments. */
export async function openCollection(material, name) {
  const corpus = name === 'questions' ? 'postgres' : name;
  const { set, html } = INDEX_PAGES[corpus]
    ? siteSet(corpus, INDEX_PAGES[corpus])
    : { set: join(material, 'data/relevance', name) };
  const judged = name === 'questions' ? join(material, 'data/questions/postgres') : set;
  const paths = { queries: join(judged, 'queries.jsonl'), qrels: join(judged, 'qrels.tsv') };
  return { documents: await readCorpus(set, html), corpus, set, paths };
}

/** Runs `work` with a function that puts documents in a new index, in a Redis of its own, and gives a searcher. */
export async function withIndexes(work) {
  const { useLocalRedis } = await load('infra/local-redis/local-redis.js');
  const { connectRedis } = await load('shared/redis/connect.js');
  const folder = mkdtempSync(join(tmpdir(), 'crawldex-bench-'));
  const local = await useLocalRedis(folder, console.error);
  const redis = await connectRedis(local.address);
  let indexes = 0;
  try {
    await work((documents) => buildIndex(redis, `bench${indexes++}`, documents), redis);
  } finally {
    redis.disconnect();
    await local.release();
    rmSync(folder, { recursive: true, force: true });
  }
}

async function buildIndex(redis, namespace, documents) {
  const { createAnalyzer } = await load('shared/analysis/analyzer.js');
  const { IndexReader } = await load('shared/index-format/index-reader.js');
  const { openIndexStore } = await load('shared/index-format/index-store.js');
  const { IndexWriter } = await load('services/indexer/index-writer.js');
  const { mergeSegments } = await load('services/indexer/merge-segments.js');
  const { invertBatch } = await load('services/tokenizer/invert-batch.js');
  const { Searcher } = await load('services/search/searcher.js');
  const store = openIndexStore(redis, namespace, 1);
  const writer = new IndexWriter(store);
  const analyzer = createAnalyzer({});
  const batch = [];
  const commit = async () => {
    await writer.commit(invertBatch(batch.splice(0), analyzer, 1));
    while (await writer.merge(async (input) => mergeSegments(input)));
  };
  for (const document of documents) {
    if (batch.push({ kind: 'put', version: 1, document }) === BATCH_DOCUMENTS) await commit();
  }
  if (batch.length > 0) await commit();
  return { searcher: new Searcher(new IndexReader(store), createAnalyzer({})) };
}
