import { setMaxListeners } from 'node:events';
import type { StageWorker } from '../../shared/pipeline/batch-store.ts';
import { withRetry } from '../../shared/runtime/retry.ts';
import { Batcher, type FetcherStores } from './batcher.ts';
import { type Fetcher, HostSession } from './host-session.ts';
import { ByteBudget } from './http/byte-budget.ts';
import { HttpClient, type HttpClientOptions } from './http/http-client.ts';
import { Renderer } from './render/renderer.ts';
import { agentOf } from './robots/robots.ts';

const MAX_HOSTS = 1000;
/** Fetching pauses while so many batches wait in the later queues. */
const MAX_WAITING_BATCHES = 64;
const POLL_MS = 200;
/** How long requests under way may take once the fetcher is told to stop. */
const GRACE_MS = 1500;

/** A fetch job names a host. It leases the host, and fetches its due URLs into the shared batches. */
export async function startFetcher(
  stores: FetcherStores,
  options: HttpClientOptions,
  signal: AbortSignal,
): Promise<StageWorker> {
  const { frontier, batches, log } = stores;
  const { queues } = batches;
  const stopped = new AbortController();
  setMaxListeners(0, stopped.signal);
  const fetcher: Fetcher = {
    http: new HttpClient(options),
    agent: agentOf(options.userAgent),
    batcher: new Batcher(stores, signal),
    budget: new ByteBudget(),
    renderer: new Renderer(options.userAgent, agentOf(options.userAgent)),
    stopping: signal,
    stopped: stopped.signal,
    hasBackpressure: false,
    isFull: false,
    requests: 0,
  };
  let sessions = 0;
  const worker = await queues.work('fetch', MAX_HOSTS, async ({ data }) => {
    if ('schedule' in data) await withRetry(log, signal, () => frontier.seedScheduled(data.schedule));
    if (!('host' in data)) return;
    const lease = await withRetry(log, signal, () => frontier.lease(data.host));
    if (!lease) return;
    fetcher.isFull = ++sessions >= MAX_HOSTS;
    await new HostSession(fetcher, lease).run().finally(() => {
      fetcher.isFull = --sessions >= MAX_HOSTS;
    });
    if (!signal.aborted) await frontier.dispatch([data.host]);
  });
  const polling = queues.activity.poll(signal, POLL_MS, async () => {
    const later = await Promise.all((['clean', 'tokenize', 'index'] as const).map((name) => queues.get(name)));
    const waiting = await Promise.all(later.map((queue) => queue.getWaitingCount()));
    fetcher.hasBackpressure = waiting.reduce((sum, count) => sum + count) >= MAX_WAITING_BATCHES;
    await frontier.dispatch();
    await frontier.reviewRemovals();
    if (sessions || (await frontier.hasWork())) await queues.activity.note();
  });
  return {
    async drain() {
      const grace = setTimeout(() => {
        stopped.abort();
        fetcher.renderer.close();
      }, GRACE_MS);
      await Promise.all([worker.close(), polling]);
      clearTimeout(grace);
      await Promise.all([fetcher.http.close(), fetcher.renderer.close()]);
    },
  };
}
