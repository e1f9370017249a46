import { setTimeout as sleep } from 'node:timers/promises';
import type { IndexStore } from '../../shared/index-format/index-store.ts';
import { readManifest } from '../../shared/index-format/manifest.ts';
import { DamageError } from '../../shared/index-format/pages.ts';

const MAX_WAIT_MS = 100;

/** Runs `attempt` on the shard's current manifest until it gives a result. It gives none if another writer was first. */
export async function retryOnConflict<Result>(
  store: IndexStore,
  shard: number,
  attempt: (current: Awaited<ReturnType<typeof readManifest>>) => Promise<Result | undefined>,
): Promise<Result> {
  for (let losses = 0; ; losses++) {
    const current = await readManifest(store, shard);
    try {
      const result = await attempt(current);
      if (result !== undefined) return result;
    } catch (error) {
      // What an outdated manifest names may be gone with good reason.
      if (!(error instanceof DamageError)) throw error;
      if ((await readManifest(store, shard)).manifest.stamp === current.manifest.stamp) throw error;
    }
    if (losses > 0) await sleep(Math.random() * Math.min(MAX_WAIT_MS, 2 ** losses));
  }
}
