import { chunksOf } from '../runtime/chunks.ts';
import type { Crawl } from './model.ts';
import { rootOf } from './scope.ts';
import type { FrontierStores } from './stores.ts';
import { hostOf } from './url-key.ts';
import type { KnownUrl } from './url-store.ts';

const HOSTS_AT_ONCE = 50;

export function seedHostsOf({ seed, landing = seed }: Crawl): string[] {
  return [hostOf(seed), hostOf(landing)];
}

/**
 * The known URLs of the hosts in these crawls' scopes, those of their seeds first. `reach` adds the hosts that any crawl
 * `wanted` a URL of, or `all` hosts with a record. Small hosts come several to a chunk.
 */
export async function* scanUrls(
  { crawls: store, urls }: FrontierStores,
  crawls: Crawl[],
  { reach, also = [] }: { reach?: 'wanted' | 'all'; also?: string[] } = {},
): AsyncIterable<KnownUrl[]> {
  if (!crawls.length) return;
  const hosts = new Set([...crawls.flatMap(seedHostsOf), ...also]);
  const roots = new Set<string>(reach ? [''] : []);
  for (const { seed, landing, run } of crawls) {
    const scope = (await store.run(run))?.settings.scope;
    if (scope === 'domain' || scope === 'web') roots.add(rootOf(landing ?? seed, scope));
  }
  for (const host of roots.size ? await (reach === 'all' ? urls.allHosts() : urls.hosts()) : []) {
    if (roots.has('') || roots.has(rootOf(`http://${host}/`, 'domain'))) hosts.add(host);
  }
  for (const some of chunksOf([...hosts], HOSTS_AT_ONCE)) {
    for (let scans = some.map((host) => urls.scan(host)[Symbol.asyncIterator]()); scans.length; ) {
      const steps = await Promise.all(scans.map((scan) => scan.next()));
      scans = scans.filter((_, index) => !steps[index].done);
      const known = steps.flatMap((step) => (step.done ? [] : step.value));
      if (known.length) yield known;
    }
  }
}
