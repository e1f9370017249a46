import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { type CrawlSummary, type QueueStatus, queuesOf, type Status } from '../../shared/messages/reports.ts';
import type { Latencies } from '../dashboard/history.ts';

const BOUNDS = [0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10];

let processRegistry: Registry | undefined;

/** CPU, memory and event loop. Their observers cannot be stopped, so a process has one set. */
export function processMetrics(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry });
  }
  return processRegistry;
}

/** The searches of one server. */
export class QueryMetrics {
  readonly registry = new Registry();
  readonly #histogram = new Histogram({
    name: 'crawldex_query_duration_seconds',
    help: 'Time to answer a search, from the result cache or not',
    buckets: BOUNDS,
    registers: [this.registry],
  });
  #fresh = BOUNDS.map(() => 0);

  readonly observe = (seconds: number): void => {
    this.#histogram.observe(seconds);
    const at = BOUNDS.findIndex((bound) => seconds <= bound);
    this.#fresh[at < 0 ? BOUNDS.length - 1 : at]++;
  };

  /** What was observed since the last call. */
  takeFresh(): Latencies {
    const counts = this.#fresh;
    this.#fresh = BOUNDS.map(() => 0);
    return Object.fromEntries(BOUNDS.map((bound, at) => [bound, counts[at]]));
  }
}

const INDEX_GAUGES = {
  documents: ['documents', 'Searchable documents'],
  pending: ['pending', 'URLs and documents that are admitted and not yet searchable'],
  failed: ['failed', 'URLs, documents and batches that wait for a retry'],
  index_bytes: ['indexBytes', 'Postings, positions and terms'],
  stored_bytes: ['storedBytes', "The documents' stored text"],
  raw_bytes: ['rawBytes', 'Raw batches in the object store'],
  segments: ['segments', 'Segments in the index'],
  crawls: ['crawls', 'Crawls in any state'],
} as const satisfies Record<string, [keyof Status, string]>;

const STAGE_METRICS = {
  backlog: ['backlog', 'Pages and documents that wait for a stage or are in it'],
  failed: ['failed', 'What failed in a stage and waits for a retry'],
  workers: ['workers', 'Processes that run a stage'],
  done_total: ['done', 'Pages and documents that have left a stage'],
} as const satisfies Record<string, [keyof QueueStatus, string]>;

/** The state of the whole index, which is the same from every process. There is no status while Redis is away. */
export function indexMetrics(status: Status | undefined, held: CrawlSummary['heldSeeds']): Registry {
  const registry = new Registry();
  const describe = (name: string, help: string) => ({ name: `crawldex_${name}`, help, registers: [registry] });
  new Gauge(describe('redis_up', '1 if Redis answers')).set(status ? 1 : 0);
  if (!status) return registry;
  for (const [name, [key, help]] of Object.entries(INDEX_GAUGES)) new Gauge(describe(name, help)).set(status[key]);
  for (const [name, [key, help]] of Object.entries(STAGE_METRICS)) {
    const options = { ...describe(`stage_${name}`, help), labelNames: ['stage'] };
    const metric = key === 'done' ? new Counter(options) : new Gauge(options);
    for (const [stage, queue] of queuesOf(status)) metric.inc({ stage }, queue[key]);
  }
  const urls = new Gauge({ ...describe('urls', 'Known URLs by fate'), labelNames: ['fate'] });
  for (const [fate, count] of Object.entries(status.urls)) urls.set({ fate }, count);
  const help = 'Pages that a refresh would have removed, and has kept';
  const removals = new Gauge({ ...describe('removals_held', help), labelNames: ['seed', 'cause'] });
  for (const { url, cause, pages } of held) removals.set({ seed: url, cause }, pages);
  return registry;
}
