// The library's reports on search logs, link graphs and classes of text.
import { checkObject, checkString, UsageError } from '../../shared/errors/errors.ts';
import { QueryLog } from '../../shared/query-log/query-log.ts';
import * as common from '../insights/graph/common-neighbours.ts';
import { collectLinks, type Edges, type PageLinks } from '../insights/graph/edge-list.ts';
import * as workers from '../insights/graph/graph-worker.ts';
import * as links from '../insights/graph/link-insights.ts';
import type { GraphStores } from '../insights/graph/partition-job.ts';
import { type GraphFileOptions, readGraph } from '../insights/graph/read-graph.ts';
import { type LogReport, type LogReportOptions, reportQueryLog } from '../insights/logs/report.ts';
import type { Crawldex } from './crawldex.ts';

export { type Classifier, loadClassifier, type Prediction } from '../../shared/classifier/model.ts';
export { type ClassifierTest, predictLabels, testClassifier } from '../insights/classify/apply.ts';
export { type Training, type TrainOptions, trainClassifier } from '../insights/classify/train.ts';
export type { CommonPair } from '../insights/graph/common-neighbours.ts';
export type { RankedPage, RelatedPage } from '../insights/graph/link-insights.ts';
export { type LogReport, type LogReportOptions, reportLogFile } from '../insights/logs/report.ts';

/** Graph jobs belong to no index, so one worker serves them all. */
const GRAPH_PREFIX = 'crawldex:{graph}';
const OPEN_INDEX = 'The index, as Crawldex.open gives it,';

export interface CommonNeighbourOptions extends common.CommonOptions, GraphFileOptions {
  /** A file, `-`, or each node's out-neighbours. Default: the links between the index's pages. */
  graph?: string | Iterable<PageLinks> | AsyncIterable<PageLinks>;
}

/** Reports on the queries and clicks that the search page has recorded. */
export async function reportSearchLog(crawldex: Crawldex, options?: LogReportOptions): Promise<LogReport> {
  checkObject(OPEN_INDEX, crawldex);
  const retentionDays = crawldex.config.server.queryLogDays;
  return reportQueryLog(new QueryLog(crawldex.redis, crawldex.namespace, { retentionDays }), options);
}

/** The pairs of nodes that share at least `min` out-neighbours, in batches. After a stop, the same call goes on. */
export async function* commonNeighbours(
  crawldex: Crawldex,
  given: CommonNeighbourOptions,
): AsyncIterable<common.CommonPair[]> {
  checkObject(OPEN_INDEX, crawldex);
  checkObject('The options', given);
  const { graph = crawldex.links(), ...options } = given;
  const read = (): Promise<Edges> => (typeof graph === 'string' ? readGraph(graph, options) : collectLinks(graph));
  yield* common.commonNeighbours(await graphStores(crawldex), read, options);
}

/** Shares the work of `commonNeighbours` calls that use the same stores. Close it before the index. */
export async function startGraphWorker(
  crawldex: Crawldex,
  { threads }: { threads?: number } = {},
): Promise<workers.GraphWorker> {
  checkObject(OPEN_INDEX, crawldex);
  const onError = ({ message }: Error) => crawldex.log.warn(`Graph worker: ${message}`);
  return workers.startGraphWorker(await graphStores(crawldex), { threads, onError });
}

/** Brings `topPages` and `relatedPages` up to date. Running workers do it by themselves after a crawl. */
export async function refreshLinkInsights(
  crawldex: Crawldex,
  { signal }: { signal?: AbortSignal } = {},
): Promise<{ pages: number; links: number }> {
  checkObject(OPEN_INDEX, crawldex);
  const { redis, namespace } = crawldex;
  return links.refreshLinkInsights({ redis, namespace, links: crawldex.links(), signal });
}

export async function topPages(crawldex: Crawldex, by: links.PageOrder, limit?: number): Promise<links.RankedPage[]> {
  checkObject(OPEN_INDEX, crawldex);
  if (by !== 'pagerank' && by !== 'inlinks') throw new UsageError('Order the pages by "pagerank" or by "inlinks"');
  return links.topPages(crawldex.redis, crawldex.namespace, by, limit);
}

export async function relatedPages(crawldex: Crawldex, id: string, limit?: number): Promise<links.RelatedPage[]> {
  checkObject(OPEN_INDEX, crawldex);
  checkString("The page's id", id);
  return links.relatedPages(crawldex.redis, crawldex.namespace, id, limit);
}

async function graphStores(crawldex: Crawldex): Promise<GraphStores> {
  await crawldex.checkObjects();
  return {
    redis: crawldex.redis,
    objects: crawldex.stores.batches.objects,
    prefix: GRAPH_PREFIX,
    folder: `${crawldex.config.index}/graph/`,
  };
}
