import { createHash } from 'node:crypto';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import type { ObjectStore } from '../../../shared/objects/object-store.ts';
import { asBuffer } from '../../../shared/runtime/bytes.ts';
import type { PairFilter } from './count-pairs.ts';
import { type Adjacency, sharedArray } from './graph.ts';

/** Part of every run's id, so that no run meets objects of another layout. */
export const RUN_FORMAT = 2;
const PART_NUMBERS = 4 * 1024 * 1024;
const ABANDONED_MS = 7 * 86_400_000;

/** The same graph and filter give the same id, which is how a stopped run goes on. */
export function runIdOf({ offsets, nodes }: Adjacency, { min, unlinked = false, top }: PairFilter): string {
  const hash = createHash('sha256').update(JSON.stringify([RUN_FORMAT, offsets.length, min, unlinked, top]));
  for (const part of [...partsOf(offsets), ...partsOf(nodes)]) hash.update(part);
  return hash.digest('hex').slice(0, 32);
}

/** The objects of one run: its graph, and each partition's batches of pairs. A marker is written after what it marks. */
export class RunStore {
  readonly #objects: ObjectStore;
  readonly #folder: string;

  constructor(objects: ObjectStore, folder: string, run: string) {
    this.#objects = objects;
    this.#folder = `${folder}${run}/`;
  }

  async putGraph(outgoing: Adjacency): Promise<void> {
    if (await this.#objects.get(`${this.#folder}graph`)) return;
    for (const name of ['offsets', 'nodes'] as const) {
      for (const [at, part] of partsOf(outgoing[name]).entries()) await this.#put(`${name}/${at}`, part);
    }
    await this.#put('graph', Buffer.from(JSON.stringify([outgoing.offsets.length, outgoing.nodes.length])));
  }

  async getGraph(): Promise<Adjacency> {
    const [offsets, nodes]: number[] = JSON.parse(String(await this.#get('graph')));
    return { offsets: await this.#getArray('offsets', offsets), nodes: await this.#getArray('nodes', nodes) };
  }

  putBatch(partition: number, batch: number, triples: Uint32Array): Promise<void> {
    return this.#put(`pairs/${partition}-${batch}`, asBuffer(triples));
  }

  async getBatch(partition: number, batch: number): Promise<Uint32Array> {
    // The copy is aligned, which a Buffer need not be.
    return new Uint32Array(new Uint8Array(await this.#get(`pairs/${partition}-${batch}`)).buffer);
  }

  markDone(partition: number, batches: number): Promise<void> {
    return this.#put(`done/${partition}`, Buffer.from(String(batches)));
  }

  /** Undefined until the partition is done. */
  async batchesOf(partition: number): Promise<number | undefined> {
    const marker = await this.#objects.get(`${this.#folder}done/${partition}`);
    return marker && Number(String(marker));
  }

  async donePartitions(): Promise<Set<number>> {
    return new Set((await this.#keys('done/')).map((key) => Number(key.split('/').at(-1))));
  }

  async remove(): Promise<void> {
    for (const part of ['done/', 'graph', '']) await this.#objects.delete(await this.#keys(part));
  }

  async #keys(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    for await (const { key } of this.#objects.list(this.#folder + prefix)) keys.push(key);
    return keys;
  }

  #put(name: string, bytes: Uint8Array): Promise<void> {
    return this.#objects.put(this.#folder + name, bytes, { durable: true });
  }

  async #get(name: string): Promise<Buffer> {
    const bytes = await this.#objects.get(this.#folder + name);
    if (bytes) return bytes;
    const advice = 'all graph workers must use the same object store';
    throw new CrawldexError(`${this.#folder}${name} is missing from ${this.#objects.name}: ${advice}`);
  }

  async #getArray(name: string, length: number): Promise<Uint32Array> {
    const array = sharedArray(length);
    for (const [at, part] of partsOf(array).entries()) part.set(await this.#get(`${name}/${at}`));
    return array;
  }
}

/** Removes the runs that were stopped and have not gone on for a week. */
export async function removeAbandonedRuns(objects: ObjectStore, folder: string): Promise<void> {
  const lastWrites = new Map<string, number>();
  for await (const { key, modifiedMs } of objects.list(folder)) {
    const [run] = key.slice(folder.length).split('/');
    lastWrites.set(run, Math.max(modifiedMs, lastWrites.get(run) ?? 0));
  }
  for (const [run, time] of lastWrites)
    if (Date.now() - time > ABANDONED_MS) await new RunStore(objects, folder, run).remove();
}

function partsOf(array: Uint32Array): Uint8Array[] {
  return Array.from({ length: Math.ceil(array.length / PART_NUMBERS) }, (_, at) =>
    asBuffer(array.subarray(at * PART_NUMBERS, (at + 1) * PART_NUMBERS)),
  );
}
