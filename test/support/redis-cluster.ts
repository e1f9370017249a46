import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { targetOf } from '../../shared/redis/address.ts';
import { freePort, waitUntil } from './processes.ts';
import { makeCertificate, type RedisOptions, type RedisProcess, startRedis } from './redis.ts';

const MASTERS = 3;
const SLOTS = 16_384;

export interface TestCluster {
  /** One node's URL, for REDIS_URL with REDIS_CLUSTER=1. It names a live node after `killMaster` too. */
  readonly url: string;
  /** All six, the first masters first. */
  nodes: RedisProcess[];
  /**
   * kill -9 of the master that holds `key`, or of the first. Its replica takes over within seconds.
   * The replica first gets every write made before the call; later ones may be lost, as in a real fail-over.
   */
  killMaster(key?: string): Promise<RedisProcess>;
  slotsInUse(): Promise<number[]>;
  /** To another master, with half of its keys moved while it is held open. */
  moveSlot(slot: number, holdMs: number): Promise<void>;
  /** Those on a master that does not own their slot. */
  strayKeys(): Promise<string[]>;
  /** Resolves once every slot has a live master, in the eyes of every live node. */
  healthy(): Promise<void>;
  stop(): Promise<void>;
}

/** Three masters with a replica each, as local processes. It needs Redis 7 or later. */
export async function startRedisCluster(options: RedisOptions = {}): Promise<TestCluster> {
  const folder = mkdtempSync(join(tmpdir(), 'crawldex-cluster-'));
  const tls = options.tls === true ? await makeCertificate(folder) : options.tls;
  const nodes: RedisProcess[] = [];
  const busPorts: number[] = [];
  const dead = new Set<RedisProcess>();
  const live = () => nodes.filter((node) => !dead.has(node));
  const stop = async () => {
    await Promise.all(nodes.map((node) => node.stop()));
    rmSync(folder, { recursive: true, force: true });
  };

  const ownerOf = async (slot: number) => {
    const range = (await slotRanges(live()[0])).find(([first, last]) => first <= slot && slot <= last);
    const master = nodes.find(({ port }) => port === range?.[2][1]);
    if (!master) throw new Error(`Slot ${slot} has no master`);
    return master;
  };
  const keysOfMasters = async () => {
    const found = [];
    for (const node of nodes.slice(0, MASTERS)) {
      for (const key of await ask<string[]>(node, 'KEYS', '*'))
        found.push({ key, node, slot: await ask<number>(node, 'CLUSTER', 'KEYSLOT', key) });
    }
    return found;
  };

  try {
    for (let at = 0; at < 2 * MASTERS; at++) {
      busPorts.push(await freePort());
      const config = {
        'cluster-enabled': 'yes',
        'cluster-port': String(busPorts[at]),
        'cluster-node-timeout': '2000',
        'cluster-replica-validity-factor': '0',
        'repl-diskless-sync-delay': '0',
        // A replica that has received nothing is left out of CLUSTER SLOTS.
        'repl-ping-replica-period': '1',
        ...options.config,
      };
      const node = await startRedis({ ...options, tls, config });
      nodes.push(withDeathsNoted(node, dead));
    }
    await formCluster(nodes, busPorts);
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    nodes,
    stop,
    get url() {
      return live().at(-1)?.url ?? nodes[0].url;
    },
    async killMaster(key) {
      const slot = key === undefined ? 0 : await ask<number>(live()[0], 'CLUSTER', 'KEYSLOT', key);
      const master = await ownerOf(slot);
      await replicaCaughtUp(master);
      await master.kill();
      return master;
    },
    slotsInUse: async () => [...new Set((await keysOfMasters()).map(({ slot }) => slot))],
    async moveSlot(slot, holdMs) {
      const from = await ownerOf(slot);
      const to = nodes[(nodes.indexOf(from) + 1) % MASTERS];
      const [fromId, toId] = await Promise.all([from, to].map((node) => ask<string>(node, 'CLUSTER', 'MYID')));
      const keysLeft = () => ask<string[]>(from, 'CLUSTER', 'GETKEYSINSLOT', slot, 10_000);
      const move = (keys: string[]) =>
        keys.length && ask(from, 'MIGRATE', '127.0.0.1', to.port, '', 0, 5000, 'KEYS', ...keys);
      await ask(to, 'CLUSTER', 'SETSLOT', slot, 'IMPORTING', fromId);
      await ask(from, 'CLUSTER', 'SETSLOT', slot, 'MIGRATING', toId);
      await move((await keysLeft()).filter((_, at) => at % 2));
      await sleep(holdMs);
      for (let keys = await keysLeft(); keys.length; keys = await keysLeft()) await move(keys);
      for (const node of new Set([to, from, ...nodes.slice(0, MASTERS)]))
        await ask(node, 'CLUSTER', 'SETSLOT', slot, 'NODE', toId);
    },
    async strayKeys() {
      const stray: string[] = [];
      for (const { key, slot, node } of await keysOfMasters()) if ((await ownerOf(slot)) !== node) stray.push(key);
      return stray;
    },
    healthy: () => allAgree(live(), 1),
  };
}

function withDeathsNoted(node: RedisProcess, dead: Set<RedisProcess>): RedisProcess {
  const noted: RedisProcess = {
    ...node,
    kill: () => node.kill().then(() => void dead.add(noted)),
    restart: () => node.restart().then(() => void dead.delete(noted)),
  };
  return noted;
}

async function formCluster(nodes: RedisProcess[], busPorts: number[]): Promise<void> {
  for (const [at, node] of nodes.entries()) {
    await ask(node, 'CLUSTER', 'SET-CONFIG-EPOCH', at + 1);
    const [first, next] = [at, at + 1].map((part) => Math.floor((part * SLOTS) / MASTERS));
    if (at < MASTERS) await ask(node, 'CLUSTER', 'ADDSLOTSRANGE', first, next - 1);
    for (let other = 0; other < at; other++) {
      await ask(node, 'CLUSTER', 'MEET', '127.0.0.1', nodes[other].port, busPorts[other]);
    }
  }
  for (const [at, replica] of nodes.slice(MASTERS).entries()) {
    const master = await ask<string>(nodes[at], 'CLUSTER', 'MYID');
    await waitUntil(() => ask(replica, 'CLUSTER', 'REPLICATE', master), 'a replica to know its master');
  }
  await allAgree(nodes, 2);
}

async function allAgree(nodes: RedisProcess[], nodesPerRange: number): Promise<void> {
  const isSound = ([, , ...owners]: SlotRange) =>
    owners.length >= nodesPerRange && nodes.some(({ port }) => port === owners[0][1]);
  for (const node of nodes) {
    await waitUntil(async () => {
      const info = await ask<string>(node, 'CLUSTER', 'INFO');
      return info.includes('cluster_state:ok') && (await slotRanges(node)).every(isSound);
    }, 'the cluster to be whole');
  }
}

async function replicaCaughtUp(master: RedisProcess): Promise<void> {
  const offset = async (pattern: RegExp) => Number(pattern.exec(await ask(master, 'INFO', 'replication'))?.[1]);
  const written = await offset(/master_repl_offset:(\d+)/);
  await waitUntil(async () => !((await offset(/slave0:.*offset=(\d+)/)) < written), 'the replica to catch up');
}

type SlotRange = [first: number, last: number, ...owners: [host: string, port: number][]];

function slotRanges(node: RedisProcess): Promise<SlotRange[]> {
  return ask(node, 'CLUSTER', 'SLOTS');
}

async function ask<T>({ url }: RedisProcess, command: string, ...args: (string | number)[]): Promise<T> {
  const client = new Redis({ ...targetOf({ url, cluster: false }).options, protocol: 2, retryStrategy: null });
  try {
    return (await client.on('error', () => {}).call(command, ...args)) as T;
  } finally {
    client.disconnect();
  }
}
