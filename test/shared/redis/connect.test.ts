import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { TransientError } from '../../../shared/errors/errors.ts';
import { Queues } from '../../../shared/pipeline/queues.ts';
import { checkRedis } from '../../../shared/redis/connect.ts';
import { RedisAwayError } from '../../../shared/redis/errors.ts';
import { isTooOld } from '../../../shared/redis/info.ts';
import { freePort, waitUntil } from '../../support/processes.ts';
import { lacksRedisProgram, type RedisOptions, startRedis } from '../../support/redis.ts';
import { connect, refusal } from './clients.ts';

const PASSWORD = 'hunter2 @:/#%?';
const noProgram = await lacksRedisProgram();

async function start(options: RedisOptions = {}) {
  const redis = await startRedis(options);
  onTestFinished(redis.stop);
  return redis;
}

describe('a wrong address', () => {
  it.each([
    '',
    'localhost:6379',
    'http://:hunter2@127.0.0.1',
    'redis://:hunter2@127.0.0.1:99999',
    'redis://:hunter2/x@127.0.0.1',
    'redis://:hunter2%@127.0.0.1',
    'redis://127.0.0.1/hunter2',
    'redis://127.0.0.1?password=hunter2',
    'rediss://:hunter2@127.0.0.1?ca=/no/such/file',
  ])('%j is refused without being quoted', async (url) => {
    const line = await refusal(url);
    expect(line).toMatch(/^UsageError: .*REDIS_URL.*$/);
    expect(line).not.toContain('hunter2');
  });

  it('names a port where nothing listens', async () => {
    const host = `127.0.0.1:${await freePort()}`;
    expect(await refusal(`redis://:hunter2@${host}`)).toBe(
      `CrawldexError: Cannot reach Redis at ${host}: connect ECONNREFUSED ${host}`,
    );
  });

  it('knows a web server from Redis', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    expect(await refusal(`redis://127.0.0.1:${(server.address() as AddressInfo).port}`)).toMatch(
      /other kind of server/,
    );
  });
});

describe.skipIf(noProgram)('the first connection', () => {
  it('uses a password, a user and a database, and explains wrong ones', async () => {
    const { url, port } = await start({ password: PASSWORD });
    const { client } = await connect(`${url}/3`);
    expect(await client.client('INFO')).toContain(' db=3 ');
    await client.acl('SETUSER', 'ann', 'on', '>pass', '+@all', '~*');
    expect(await (await connect(`redis://ann:pass@127.0.0.1:${port}`)).client.acl('WHOAMI')).toBe('ann');

    expect(await refusal(`redis://127.0.0.1:${port}`)).toMatch(/^UsageError: .* needs a password/);
    expect(await refusal(`redis://:no@127.0.0.1:${port}`)).toMatch(/^UsageError: .* refuses the user or password/);
    expect(await refusal(`${url}/99`)).toMatch(/^UsageError: .* has no database 99/);
    expect(await refusal(url, true)).toMatch(/^UsageError: .* is not a cluster: unset REDIS_CLUSTER/);
  });

  it('uses TLS, and checks the certificate', async () => {
    const { url, port } = await start({ tls: true, password: PASSWORD });
    expect(await (await connect(url)).client.ping()).toBe('PONG');
    expect(await refusal(url.split('?')[0])).toMatch(/certificate .* is not trusted.*\?ca=FILE/);
    expect(await refusal(url.replace('127.0.0.1', 'localhost'))).toMatch(/certificate .* is not trusted/);
    expect(await refusal(`redis://127.0.0.1:${port}`)).toMatch(/with TLS, use rediss:/);
  });

  it('shows a client certificate', async () => {
    const { url } = await start({ tls: true, config: { 'tls-auth-clients': 'yes' } });
    const cert = url.split('?ca=')[1];
    const { client } = await connect(`${url}&cert=${cert}&key=${cert.replace('cert.pem', 'key.pem')}`);
    expect(await client.ping()).toBe('PONG');
    expect(await refusal(url)).toMatch(/wants a client certificate/);
  });

  it('gives up on a server that says nothing', async () => {
    const [plain, frozen] = [await start(), await start()];
    await frozen.signal('SIGSTOP');
    const lines = await Promise.all([refusal(plain.url.replace('redis:', 'rediss:')), refusal(frozen.url)]);
    expect(lines[0]).toMatch(/without TLS, use redis:/);
    expect(lines[1]).toMatch(/^CrawldexError: Cannot reach .*: no answer in 5 s$/);
  });
});

describe.skipIf(noProgram)('an outage', () => {
  it('makes commands wait, or fail at once, and is told once', async () => {
    const redis = await start({ persistent: true });
    const [patient, hasty] = [await connect(redis.url), await connect(redis.url, { failFast: true })];
    await patient.client.set('kept', 'yes');
    await redis.kill();
    const waiting = patient.client.get('kept');
    await expect(hasty.client.get('kept')).rejects.toThrow();
    for (let retry = 0; retry < 3; retry++) await new Promise((done) => patient.client.once('reconnecting', done));
    await expect(hasty.client.get('kept')).rejects.toThrow();

    await redis.restart();
    expect(await waiting).toBe('yes');
    expect(await waitUntil(() => hasty.client.get('kept'), 'the hasty client')).toBe('yes');
    await waitUntil(() => patient.outages.length > 1, 'the news');
    expect(patient.outages).toEqual([expect.stringMatching(/is away/), expect.stringMatching(/is back$/)]);
  });

  it('is told when Redis freezes with its connections open', async () => {
    const redis = await start();
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { outages } = await connect(redis.url);
    await redis.signal('SIGSTOP');
    vi.advanceTimersByTime(30_000);
    expect(outages).toEqual([expect.stringMatching(/is away \(no answer for 10 s\)/)]);
    await redis.signal('SIGCONT');
    expect(await waitUntil(() => outages[1], 'the news')).toMatch(/is back$/);
  });

  it('leaves a BullMQ worker working, and prints nothing', async () => {
    const redis = await start({ persistent: true });
    const printed = vi.spyOn(console, 'error');
    const { client: connection } = await connect(redis.url);
    const copy = (connection as Redis).duplicate();
    const done: string[] = [];
    const queue = new Queue('work', { connection }).on('error', () => {});
    const worker = new Worker('work', async (job) => done.push(job.name), { connection }).on('error', () => {});
    await worker.waitUntilReady();
    await redis.kill();
    await new Promise((resolve) => copy.on('reconnecting', (delayMs: number) => delayMs > 100 && resolve(0)));
    const added = queue.add('after', {});
    await redis.restart();
    await added;
    await waitUntil(() => done.length, 'the job');
    await Promise.all([worker.close(), queue.close(), copy.quit()]);
    expect(done).toEqual(['after']);
    expect(printed).not.toHaveBeenCalled();
  });
});

describe.skipIf(noProgram)('checkRedis', () => {
  it('refuses eviction even where CONFIG is disabled', async () => {
    const { url } = await start({ config: { maxmemory: '50mb', 'maxmemory-policy': 'allkeys-lru' } });
    const { client } = await connect(url);
    await client.acl('SETUSER', 'default', '-config');
    await expect(checkRedis(client)).rejects.toThrow('change maxmemory-policy from allkeys-lru to noeviction');
  });

  it('accepts the defaults, and refuses a replica', async () => {
    const { client } = await connect((await start()).url);
    await expect(checkRedis(client)).resolves.toBeUndefined();
    await client.replicaof('127.0.0.1', await freePort());
    await expect(checkRedis(client)).rejects.toThrow('is a replica');
  });

  it('compares versions by number', () => {
    expect(['5.0.14', '6.0.16', '6.2.0', '6.10.1', '10.0.0'].filter(isTooOld)).toEqual(['5.0.14', '6.0.16']);
  });
});

describe.skipIf(noProgram)('an error', () => {
  it('is transient if Redis is full or away, whatever else its message says', async () => {
    const redis = await start();
    const { client } = await connect(redis.url, { failFast: true });
    const errorOf = (command) => command.catch((error) => error);
    expect(await errorOf(client.eval('return redis.error_reply("ERR ECONNRESET")', 0))).not.toBeInstanceOf(
      TransientError,
    );
    await client.config('SET', 'maxmemory', '1');
    for (const command of [client.set('a', 1), client.eval('redis.call("set", KEYS[1], 1)', 1, 'a')]) {
      const error = await errorOf(command);
      expect([error instanceof TransientError, error instanceof RedisAwayError]).toEqual([true, false]);
      expect(error.line).toMatch(/^Redis: .*OOM/);
    }
    await redis.kill();
    expect(await errorOf(client.get('a'))).toBeInstanceOf(RedisAwayError);
  });

  it('of a queue is logged once, but not for an outage or at close', async () => {
    const redis = await start({ persistent: true });
    const { client } = await connect(redis.url);
    const [lines, done] = [[], []];
    const queues = new Queues(client, 'test', { info() {}, warn: (line) => lines.push(line) });
    const worker = await queues.work('clean', 1, async (job) => void done.push(job.data));
    await worker.waitUntilReady();
    await redis.restart();
    await queues.addBatches('clean', ['a']);
    await waitUntil(() => done.length, 'the job');
    expect(lines).toEqual([]);

    let errors = 0;
    worker.on('error', () => errors++);
    await client.set(worker.toKey('stalled'), 'not a set');
    await waitUntil(() => errors > 1, 'the same error twice');
    await Promise.all([worker.close(), queues.close()]);
    expect(lines).toEqual([expect.stringMatching(/^The clean queue failed. .*WRONGTYPE/)]);
  });
});
