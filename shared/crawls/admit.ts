import type { CrawlSettings } from '../config/crawl-options.ts';
import { admission, type Sighting, visitOfSeed } from '../frontier/admission.ts';
import { hostOf } from '../frontier/url-key.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { chunksOf } from '../runtime/chunks.ts';
import type { Crawl } from './crawl-store.ts';

/** More fetch jobs than this would only wait, so further hosts stay in the frontier. */
const MAX_WAITING_JOBS = 2000;
const HOSTS_PER_PARTITION = 100;
export const SEEDS_AT_ONCE = 5000;

/** Puts URLs in the frontier, as far as their crawls still go on, and gives their hosts to the fetchers. */
export async function admitAll(pipeline: Pipeline, sightings: Sighting[]): Promise<void> {
  const { crawls, frontier } = pipeline;
  for (let rest = sightings; rest.length; ) {
    const states = await crawls.get(rest.map(({ visit }) => visit.crawl));
    const updates = rest.flatMap((sighting) => {
      const crawl = states.get(sighting.visit.crawl);
      if (!crawl) return [];
      const state = sighting.visit.state === 'queued' ? (crawl.halted ?? 'queued') : sighting.visit.state;
      return admission({ ...sighting, visit: { ...sighting.visit, state } });
    });
    await frontier.update(updates);
    // A crawl that was resumed just now may have looked for its paused URLs before these were there.
    const now = await crawls.get([...states.values()].filter(({ halted }) => halted === 'paused').map(({ id }) => id));
    rest = rest.filter(({ visit }) => now.has(visit.crawl) && !now.get(visit.crawl)?.halted);
  }
  const queued = sightings.filter(({ visit }) => visit.state === 'queued');
  if (queued.length) await dispatchHosts(pipeline, new Set(queued.map(({ url }) => hostOf(url))));
}

export async function admitSeeds(pipeline: Pipeline, crawls: Crawl[], settings: CrawlSettings): Promise<void> {
  for (const chunk of chunksOf(crawls, SEEDS_AT_ONCE)) {
    const sightings = chunk.map(({ id, seed, run }) => ({
      url: seed,
      settings,
      visit: visitOfSeed(seed, { crawl: id, run }, settings),
    }));
    await admitAll(pipeline, sightings);
  }
}

/** Makes a fetch job for each host that is due: of all, or around those in `near`. */
export async function dispatchHosts({ hosts, queues }: Pipeline, near?: Iterable<string>): Promise<void> {
  if ((await (await queues.get('fetch')).getWaitingCount()) > MAX_WAITING_JOBS) return;
  await queues.addHosts(await hosts.claimDue(HOSTS_PER_PARTITION, near));
}
