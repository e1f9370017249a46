import { createRequire } from 'node:module';
import { checkServerIdentity } from 'node:tls';
import type { Cluster, Command, Redis, RedisOptions } from 'ioredis';
import { UsageError } from '../errors/errors.ts';
import { type RedisAddress, type RedisTarget, targetOf } from './address.ts';
import type { RedisClient } from './client.ts';
import { classify } from './errors.ts';
import { ANSWER_MS, handshake } from './handshake.ts';
import { parseInfo } from './info.ts';
import { reportOutages } from './outages.ts';

export type { RedisAddress } from './address.ts';
export { checkRedis } from './check.ts';

export interface ConnectOptions {
  /** Called once when Redis is lost, and once when it is back. */
  onOutage?: (line: string) => void;
  /** Commands reject while Redis is away. By default they wait. */
  failFast?: boolean;
}

// `import` would first scan its files for their exports, which a cold search cannot afford.
const ioredis: typeof import('ioredis') = createRequire(import.meta.url)('ioredis');

const FAILOVER_RETRY_MS = 200;

const COMMON: RedisOptions = {
  protocol: 2,
  maintNotifications: 'disabled',
  disableClientInfo: true,
  connectTimeout: ANSWER_MS,
  disconnectTimeout: 200,
  keepAlive: 10_000,
  maxLoadingRetryTime: 100,
  maxRetriesPerRequest: null,
};
const FAIL_FAST: RedisOptions = { maxRetriesPerRequest: 0, commandTimeout: ANSWER_MS };

const retryDelayMs = (attempt: number) => Math.min(attempt * 50, 1000);

/**
 * The first connection is tried once, and its failure is explained. After that the client reconnects for ever.
 * A command that was under way when the connection broke is sent again, so it may run twice.
 */
export async function connectRedis(address: RedisAddress, options: ConnectOptions = {}): Promise<RedisClient> {
  const { onOutage, failFast = false } = options;
  const target = targetOf(address);
  const wantsCluster = 'url' in address && address.cluster;

  const node = createNode(target, failFast);
  const info = await handshake(node, target, async () => parseInfo(await node.info()));
  if (info.redis_mode === 'sentinel' || info.server_mode === 'sentinel') {
    node.disconnect();
    throw new UsageError(
      `${target.name} is a Sentinel, which holds no data: point REDIS_URL at the master, or at a name that follows it`,
    );
  }
  const isCluster = info.cluster_enabled === '1';
  if (isCluster || wantsCluster) node.disconnect();
  if (isCluster && !wantsCluster) throw new UsageError(`${target.name} is a node of a cluster: set REDIS_CLUSTER=1`);
  if (wantsCluster && !isCluster) throw new UsageError(`${target.name} is not a cluster: unset REDIS_CLUSTER`);

  const client = isCluster ? createCluster(target, failFast) : node;
  if (isCluster) await handshake(client, target, async () => {});
  if (onOutage) reportOutages(client, target.name, onOutage);
  return client;
}

function createNode(target: RedisTarget, failFast: boolean): Redis {
  return harden(
    new ioredis.Redis({
      ...COMMON,
      ...(failFast && FAIL_FAST),
      ...target.options,
      enableOfflineQueue: !failFast,
      retryStrategy: retryDelayMs,
      // After a fail-over behind one name, the old master lives on as a replica. 2 also sends the command again.
      reconnectOnError: (error) => error.message.startsWith('READONLY') && (failFast ? 1 : 2),
    }),
  );
}

function createCluster({ options }: RedisTarget, failFast: boolean): Cluster {
  const { host = '', port, username, password } = options;
  // Nodes announce themselves by address or by name, and a certificate may name the node or the whole cluster.
  const tls: RedisOptions['tls'] = options.tls && {
    ...options.tls,
    servername: undefined,
    checkServerIdentity: (node, cert) => checkServerIdentity(node, cert) && checkServerIdentity(host, cert),
  };
  return harden(
    new ioredis.Cluster([{ host, port }], {
      redisOptions: { ...COMMON, ...(failFast && FAIL_FAST), username, password, tls },
      dnsLookup: (name, found) => found(null, name),
      clusterRetryStrategy: retryDelayMs,
      enableOfflineQueue: !failFast,
      // Each retry during a fail-over counts as a redirection.
      maxRedirections: failFast ? 3 : Number.POSITIVE_INFINITY,
      retryDelayOnFailover: failFast ? 10 : FAILOVER_RETRY_MS,
      retryDelayOnClusterDown: failFast ? 10 : FAILOVER_RETRY_MS,
      slotsRefreshTimeout: 2000,
      // A master that vanishes without closing its connections is only noticed this way.
      slotsRefreshInterval: 10_000,
    }),
  );
}

/** Readies a client, and the duplicates that BullMQ makes of it, for outages, and classifies their errors. */
function harden<Client extends RedisClient>(client: Client): Client {
  const duplicate = client.duplicate.bind(client) as (...args: unknown[]) => RedisClient;
  const sendCommand = client.sendCommand.bind(client) as (command: Command, ...args: unknown[]) => unknown;
  const emit = client.emit.bind(client) as (event: string, ...args: unknown[]) => boolean;
  // ioredis prints every error event that nobody listens to.
  client.on('error', () => {});
  if ('nodes' in client) surviveLossOfAllMasters(client);
  return Object.assign(client, {
    duplicate: (...args: unknown[]) => harden(duplicate(...args)),
    emit: (event: string, ...args: unknown[]) =>
      emit(event, ...(event === 'error' ? [classify(args[0] as Error)] : args)),
    sendCommand(command: Command, ...args: unknown[]) {
      const { reject } = command;
      command.reject = (error) => reject.call(command, classify(error));
      return sendCommand(command, ...args);
    },
  });
}

function surviveLossOfAllMasters(cluster: Cluster): void {
  // ioredis would ask only the replicas for news, even if they never return.
  cluster.on('-node', () => cluster.status === 'ready' && !cluster.nodes('master').length && cluster.disconnect(true));
  if (!cluster.options.enableOfflineQueue) return;
  // It also retries a command that lost its connection only while the cluster as a whole is ready.
  const handleError = cluster.handleError.bind(cluster);
  cluster.handleError = (error, ttl, handlers) => {
    if (error.message !== 'Connection is closed.' || /^(ready|end)$/.test(cluster.status)) {
      return handleError(error, ttl, handlers);
    }
    setTimeout(() => cluster.handleError(error, ttl, handlers), FAILOVER_RETRY_MS);
  };
}
