import type { Frontier } from '../../shared/frontier/frontier.ts';
import type { Crawl } from '../../shared/frontier/model.ts';
import { rootOfSeed } from '../../shared/frontier/scope.ts';
import { detailOf, fateOf } from '../../shared/frontier/url-record.ts';
import type { IndexReader } from '../../shared/index-format/index-reader.ts';
import { countKind, type Fate } from '../../shared/messages/fate.ts';
import type {
  AnyQueue,
  CrawlInfo,
  CrawlSummary,
  Failure,
  HostInfo,
  Listing,
  QueueStatus,
  Status,
} from '../../shared/messages/reports.ts';
import { ALL_QUEUES, noBrowserOf, QUEUE_NAMES } from '../../shared/messages/reports.ts';
import type { Catalog } from '../../shared/pipeline/catalog.ts';
import type { LedgerEntry } from '../../shared/pipeline/ledger.ts';
import type { CrawlStores } from './stores.ts';

const MAX_HELD_LISTED = 100;

export async function readStatus(
  { frontier, batches, catalog }: CrawlStores & { catalog: Catalog },
  reader: IndexReader,
): Promise<Status> {
  const { ledger, deadLetters, queues } = batches;
  // Reads the stores in the order that work moves, and then the frontier again, so that moving work is not missed.
  const first = await frontier.urls.tally('all');
  const entries = await ledger.all({ withEmbedder: true });
  const { urls } = await frontier.urls.tally('all');
  const [sizes, counters, setAside, crawlCount, generations] = await Promise.all([
    reader.sizes(),
    ledger.counters(),
    deadLetters.all(),
    frontier.crawls.count(),
    catalog.read(),
  ]);
  const sum = (some: LedgerEntry[]): number => some.reduce((total, { records }) => total + records, 0);
  const queued = countKind(urls, 'pending') || (entries.length ? 0 : countKind(first.urls, 'pending'));
  const describe = async (name: AnyQueue): Promise<QueueStatus> => {
    const { waiting = 0, active = 0 } = await (await queues.get(name)).getJobCounts('waiting', 'active');
    const own = entries.filter(({ queue }) => queue === name);
    const unreadable = urls.unreadable ?? 0;
    const failedUrls = name === 'fetch' ? countKind(urls, 'failed') - unreadable : name === 'clean' ? unreadable : 0;
    return {
      waiting,
      active,
      backlog: name === 'fetch' ? queued : sum(own.filter(({ failure }) => !failure)),
      done: counters[name],
      failed:
        failedUrls + sum(own.filter(({ failure }) => failure)) + setAside.filter(({ queue }) => queue === name).length,
      workers: await queues.countWorkers(name),
    };
  };
  const model = await catalog.models.settingsOf(generations);
  const stages = await Promise.all((model ? ALL_QUEUES : QUEUE_NAMES).map(describe));
  const [fetch, clean, tokenize, index, embed] = stages;
  return {
    documents: sizes.documents,
    copies: sizes.copies,
    pending: stages.reduce((total, { backlog }) => total + backlog, 0),
    failed: stages.reduce((total, { failed }) => total + failed, 0),
    indexBytes: sizes.indexBytes,
    storedBytes: sizes.storedBytes,
    rawBytes: counters.rawBytes,
    segments: sizes.segments,
    crawls: crawlCount,
    reindexing: generations?.building !== undefined,
    urls,
    ...(model && { model: model.name }),
    queues: { fetch, clean, tokenize, index, ...(model && { embed }) },
  };
}

export async function listCrawls(
  { frontier, batches }: CrawlStores,
  { offset = 0, limit = 100 }: Listing,
): Promise<{ total: number; crawls: CrawlInfo[] }> {
  const latestFirst = (a: Crawl, b: Crawl): number => b.run - a.run || (a.seed < b.seed ? -1 : 1);
  let kept: Crawl[] = [];
  for await (const crawl of frontier.crawls.all()) {
    if (kept.push(crawl) > 2 * (offset + limit) + 10_000) kept = kept.sort(latestFirst).slice(0, offset + limit);
  }
  const entries = await batches.ledger.all();
  const page = kept.sort(latestFirst).slice(offset, offset + limit);
  const crawls = await Promise.all(page.map((crawl) => describeCrawl(frontier, crawl, entries)));
  return { total: await frontier.crawls.count(), crawls };
}

export async function describeCrawl(
  { crawls, urls: store }: Frontier,
  crawl: Crawl,
  entries: LedgerEntry[],
): Promise<CrawlInfo> {
  const { id, seed, landing = seed, halted } = crawl;
  const [run, { urls }, isOpen] = await Promise.all([
    crawls.run(crawl.run),
    store.tally(`crawl:${id}`),
    crawls.isOpen(crawl.run),
  ]);
  const isRunning =
    isOpen || countKind(urls, 'pending') || entries.some(({ runs, failure }) => !failure && runs.includes(crawl.run));
  return {
    id,
    seed,
    root: rootOfSeed(seed, landing, run?.settings.scope),
    options: run?.settings ?? {},
    state: halted ?? (isRunning ? 'running' : 'finished'),
    startedAt: new Date(run?.startedAtMs ?? 0).toISOString(),
    pages: countKind(urls, 'page'),
    queued: (urls.queued ?? 0) + (urls.paused ?? 0),
    failed: countKind(urls, 'failed'),
    urls,
    removalsHeld: (urls.kept && crawl.removalsHeld) || null,
    noBrowser: noBrowserOf(crawl.noBrowser, urls),
  };
}

/** The first crawls whose latest refresh had its removals held back. */
export async function listHeldCrawls({ frontier }: CrawlStores): Promise<CrawlSummary['heldSeeds']> {
  const held: CrawlSummary['heldSeeds'] = [];
  for await (const { seed, removalsHeld } of frontier.crawls.all()) {
    if (removalsHeld && held.push({ url: seed, ...removalsHeld }) >= MAX_HELD_LISTED) break;
  }
  return held;
}

export async function listHosts(
  frontier: Frontier,
  { offset = 0, limit = 100 }: Listing,
): Promise<{ total: number; hosts: HostInfo[] }> {
  const names = await frontier.urls.hosts();
  const page = names.slice(offset, offset + limit).map(async (host) => {
    const [{ urls }, { responseMs, notBefore }] = await Promise.all([
      frontier.urls.tally(`host:${host}`),
      frontier.hosts.throttleOf(host),
    ]);
    const waitingUntil = notBefore > Date.now() + 1000 ? new Date(notBefore).toISOString() : null;
    return {
      host,
      pages: countKind(urls, 'page'),
      queued: urls.queued ?? 0,
      failed: countKind(urls, 'failed'),
      responseMs,
      waitingUntil,
    };
  });
  return { total: names.length, hosts: await Promise.all(page) };
}

export async function listFailures(
  { frontier, batches: { ledger, deadLetters } }: CrawlStores,
  fate: Fate | undefined,
  limit: number,
): Promise<Failure[]> {
  const failures: Failure[] = [];
  if (!fate || fate === 'unreadable') {
    const unreadable = (id: string, detail: string): Failure => ({ id, fate: 'unreadable', detail, linkedFrom: null });
    for (const { batch, failure } of await ledger.all({ withEmbedder: true }))
      if (failure) failures.push(unreadable(`batch ${batch}`, failure));
    for (const { id, reason } of await deadLetters.all()) failures.push(unreadable(id, reason));
  }
  for await (const keys of frontier.urls.failedKeys(fate)) {
    if (failures.length >= limit) break;
    for (const [key, record] of await frontier.urls.read(keys)) {
      const detail = detailOf(record) ?? '';
      failures.push({ id: record.url ?? key, fate: fateOf(record), detail, linkedFrom: record.from ?? null });
    }
  }
  return failures.slice(0, limit).sort((a, b) => (a.fate + a.id < b.fate + b.id ? -1 : 1));
}
