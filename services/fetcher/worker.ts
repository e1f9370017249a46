import { setMaxListeners } from 'node:events';
import { dispatchHosts } from '../../shared/crawls/admit.ts';
import { refreshScheduled } from '../../shared/crawls/schedules.ts';
import type { StageWorker } from '../../shared/pipeline/batch-worker.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { repeat, withRetry } from '../../shared/runtime/retry.ts';
import { Batcher } from './batcher.ts';
import { type Fetcher, HostSession } from './host-session.ts';
import { HttpClient, type HttpClientOptions } from './http/http-client.ts';
import { agentOf } from './robots/robots.ts';

const MAX_HOSTS = 1000;
/** Fetching pauses while so many batches wait in the later queues. */
const MAX_WAITING_BATCHES = 64;
const POLL_MS = 200;
/** How long requests under way may take once the fetcher is told to stop. */
const GRACE_MS = 1500;

/** A fetch job names a host. It leases the host, and fetches its due URLs into the shared batches. */
export async function startFetcher(
  pipeline: Pipeline,
  options: HttpClientOptions,
  signal: AbortSignal,
): Promise<StageWorker> {
  const { hosts, queues, log } = pipeline;
  const stopped = new AbortController();
  setMaxListeners(0, stopped.signal);
  const fetcher: Fetcher = {
    pipeline,
    http: new HttpClient(options),
    agent: agentOf(options.userAgent),
    batcher: new Batcher(pipeline, signal),
    stopping: signal,
    stopped: stopped.signal,
    isHeldBack: false,
    isCrowded: false,
    requests: 0,
  };
  let sessions = 0;
  const worker = await queues.work('fetch', MAX_HOSTS, async ({ data }) => {
    if ('schedule' in data) await withRetry(log, signal, () => refreshScheduled(pipeline, data.schedule));
    if (!('host' in data)) return;
    const lease = await withRetry(log, signal, () => hosts.lease(data.host));
    if (!lease) return;
    fetcher.isCrowded = ++sessions >= MAX_HOSTS;
    await new HostSession(fetcher, data.host, lease).run().finally(() => {
      fetcher.isCrowded = --sessions >= MAX_HOSTS;
    });
    if (!signal.aborted) await dispatchHosts(pipeline, [data.host]);
  });
  const polling = repeat(log, signal, POLL_MS, async () => {
    const later = await Promise.all((['clean', 'tokenize', 'index'] as const).map((name) => queues.get(name)));
    const waiting = await Promise.all(later.map((queue) => queue.getWaitingCount()));
    fetcher.isHeldBack = waiting.reduce((sum, count) => sum + count) >= MAX_WAITING_BATCHES;
    await dispatchHosts(pipeline);
  });
  return {
    async drain() {
      const grace = setTimeout(() => stopped.abort(), GRACE_MS);
      await Promise.all([worker.close(), polling]);
      clearTimeout(grace);
      await fetcher.http.close();
    },
  };
}
