import type { Cluster } from 'ioredis';
import { messageOf } from '../errors/errors.ts';
import type { RedisClient } from './client.ts';

const PING_MS = 5000;
const MAX_MISSED_PINGS = 2;

/** Reports once when Redis is lost and once when it is back. A frozen server closes nothing, so it is pinged as well. */
export function reportOutages(client: RedisClient, name: string, report: (line: string) => void): void {
  let isLost = false;
  let missedPings = 0;

  const lost = (reason: string) => {
    if (!isLost) report(`${name} is away (${reason}): waiting for it`);
    isLost = true;
  };
  const back = () => {
    if (isLost) report(`${name} is back`);
    isLost = false;
  };
  const ping = async () => {
    if (client.status !== 'ready') return;
    if (missedPings++ > 0) {
      if (missedPings > MAX_MISSED_PINGS) lost(`no answer for ${(MAX_MISSED_PINGS * PING_MS) / 1000} s`);
      return;
    }
    try {
      await ('nodes' in client ? pingMasters(client) : client.ping());
      back();
    } catch (error) {
      if (client.status === 'ready') lost(messageOf(error));
    }
    missedPings = 0;
  };

  const timer = setInterval(ping, PING_MS).unref();
  client.on('reconnecting', () => lost('the connection closed'));
  client.on('ready', ping);
  // A fail-over can be over between two pings.
  client.on('-node', () => missedPings === 0 && ping());
  client.once('end', () => clearInterval(timer));
}

async function pingMasters(cluster: Cluster): Promise<void> {
  const nodes = new Map(cluster.nodes().map((node) => [`${node.options.host}:${node.options.port}`, node]));
  const masters = new Set(cluster.slots.flatMap((owners) => owners[0]));
  const pings = Array.from(masters, async (master) => {
    const info = await nodes
      .get(master)
      ?.cluster('INFO')
      .catch(() => undefined);
    if (info?.includes('cluster_state:ok')) return;
    if (cluster.status === 'ready') cluster.refreshSlotsCache();
    throw new Error(info ? 'the cluster is down' : `the master ${master} does not answer`);
  });
  await Promise.all(pings);
}
