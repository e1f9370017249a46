import type { KnownUrl } from '../frontier/frontier.ts';
import { rootOf } from '../frontier/scope.ts';
import { hostOf } from '../frontier/url-key.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { chunksOf } from '../runtime/chunks.ts';
import type { Crawl } from './crawl-store.ts';

const HOSTS_AT_ONCE = 50;

/**
 * The known URLs of the hosts that these crawls can reach, of all that any crawl `wanted` a URL of, or of all that were
 * ever `met`. Small hosts come several to a chunk.
 */
export async function* urlsAround(
  { crawls: store, frontier }: Pipeline,
  crawls: Crawl[],
  reach?: 'wanted' | 'met',
): AsyncIterable<KnownUrl[]> {
  if (!crawls.length) return;
  const hosts = new Set(crawls.flatMap(({ seed, landing }) => [hostOf(seed), hostOf(landing ?? seed)]));
  const roots = new Set<string>(reach ? [''] : []);
  for (const { seed, landing, run } of crawls) {
    const scope = (await store.run(run))?.settings.scope;
    if (scope === 'domain' || scope === 'web') roots.add(rootOf(landing ?? seed, scope));
  }
  for (const host of roots.size ? await (reach === 'met' ? frontier.metHosts() : frontier.hosts()) : []) {
    if (roots.has('') || roots.has(rootOf(`http://${host}/`, 'domain'))) hosts.add(host);
  }
  for (const some of chunksOf([...hosts], HOSTS_AT_ONCE)) {
    for (let scans = some.map((host) => frontier.scan(host)[Symbol.asyncIterator]()); scans.length; ) {
      const steps = await Promise.all(scans.map((scan) => scan.next()));
      scans = scans.filter((_, index) => !steps[index].done);
      const known = steps.flatMap((step) => (step.done ? [] : step.value));
      if (known.length) yield known;
    }
  }
}
