import { decodeBatch } from '../../shared/index-format/batch.ts';
import type { IndexStore } from '../../shared/index-format/index-store.ts';
import type { CommitCounts } from '../../shared/messages/change.ts';
import { commitShard } from './commit-shard.ts';
import { collectGarbage } from './garbage.ts';
import { DEFAULT_MERGE_POLICY, type MergePolicy } from './merge-policy.ts';
import { mergeShard, type RunMerge } from './merge-shard.ts';

const RETIRED_GRACE_MS = 60_000;
/** Far longer than any commit or merge takes. */
const DRAFT_GRACE_MS = 600_000;

/** Any number of writers may work on one index, and each may be killed at any moment. */
export class IndexWriter {
  readonly #store: IndexStore;
  readonly #policy: MergePolicy;
  #nextMergeShard = 0;

  constructor(store: IndexStore, policy: Partial<MergePolicy> = {}) {
    this.#store = store;
    this.#policy = { ...DEFAULT_MERGE_POLICY, ...policy };
  }

  /** Publishes a blob from `invertBatch`, one atomic step a shard. What is there already is not counted again. */
  async commit(blob: Uint8Array): Promise<CommitCounts> {
    const parts = decodeBatch(blob, this.#store.shards.length);
    const total = { added: 0, replaced: 0, deleted: 0 };
    for (const result of await Promise.allSettled(parts.map((part) => commitShard(this.#store, part)))) {
      if (result.status === 'rejected') throw result.reason;
      for (const name of ['added', 'replaced', 'deleted'] as const) total[name] += result.value[name];
    }
    return total;
  }

  /** Makes one merge that is due, with `run` as `mergeSegments`. False if none is. */
  async merge(run: RunMerge): Promise<boolean> {
    const { length } = this.#store.shards;
    const first = this.#nextMergeShard++;
    for (let turn = 0; turn < length; turn++) {
      if (await mergeShard(this.#store, (first + turn) % length, this.#policy, run)) return true;
    }
    return false;
  }

  /** Removes retired segments and the drafts of crashed writers, and counts them. Any grace is safe. */
  async collect(graceMs?: number): Promise<number> {
    let removed = 0;
    for (const shard of this.#store.shards) {
      removed += await collectGarbage(shard, graceMs ?? RETIRED_GRACE_MS, graceMs ?? DRAFT_GRACE_MS);
    }
    return removed;
  }

  /** Removes the whole index. Stop its writers first: a later commit would start it anew. */
  drop(): Promise<void> {
    return this.#store.drop();
  }
}
