import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Redis } from 'ioredis';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { Control } from '../../../infra/local-redis/control.ts';
import { useLocalRedis } from '../../../infra/local-redis/local-redis.ts';
import { findRedisProgram } from '../../../infra/local-redis/redis-program.ts';
import { checkRedis, connectRedis, type RedisAddress } from '../../../shared/redis/connect.ts';
import { parseInfo } from '../../../shared/redis/info.ts';
import { DIST } from '../../support/dist.ts';
import { startProcess, waitUntil } from '../../support/processes.ts';
import { lacksRedisProgram } from '../../support/redis.ts';

const root = fs.mkdtempSync(join(tmpdir(), 'crawldex-local-'));
afterAll(() => fs.rmSync(root, { recursive: true }));
const newFolder = () => fs.mkdtempSync(join(root, 'data-'));
const commandArgs = (data: string) => [join(import.meta.dirname, 'command.mjs'), DIST, data];

async function use(data: string) {
  const lines: string[] = [];
  const local = await useLocalRedis(data, (line) => lines.push(line));
  const client = await connectRedis(local.address);
  const release = () => {
    client.disconnect();
    return local.release();
  };
  onTestFinished(release);
  return { address: local.address, client, lines, release, pid: Number(parseInfo(await client.info()).process_id) };
}

async function startCommand(data: string, env?: NodeJS.ProcessEnv) {
  const command = startProcess(process.execPath, commandArgs(data), { env });
  onTestFinished(command.stop);
  await command.printed(/ready .*\n/);
  return { ...command, address: JSON.parse(command.output().split('ready ')[1]) as RedisAddress };
}

async function ask(address: RedisAddress, command: string) {
  const control = await Control.open(address);
  return control?.ask(command).finally(() => control.socket.destroy());
}

async function folderWithKey() {
  const data = newFolder();
  const { client, release } = await use(data);
  await client.set('kept', 'yes');
  await release();
  const log = fs.readdirSync(join(data, 'redis'), { recursive: true }).find((name) => /\.aof$/.test(String(name)));
  return { data, log: join(data, 'redis', String(log)) };
}

function folderOfPrograms(programs: Record<string, string>): string {
  const folder = newFolder();
  for (const [name, script] of Object.entries(programs)) {
    fs.writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return folder;
}

describe.skipIf(await lacksRedisProgram())('the local Redis', () => {
  it('keeps its data, never evicts, and is for its owner only', async () => {
    const { data } = await folderWithKey();
    const { client, address } = await use(data);
    expect(await client.get('kept')).toBe('yes');
    await checkRedis(client);
    expect(parseInfo(await client.info()).tcp_port).toBe('0');
    const modes = [join(data, 'redis'), (address as { socket: string }).socket].map((path) => fs.statSync(path).mode);
    expect(modes.map((mode) => mode & 0o077)).toEqual([0, 0]);
  });

  it('is one for commands that start at once, and the last stops it', async () => {
    const data = newFolder();
    const users = await Promise.all(Array.from({ length: 8 }, () => use(data)));
    expect(new Set(users.map(({ pid }) => pid)).size).toBe(1);
    await Promise.all(users.slice(1).map(({ release }) => release()));
    expect(await users[0].client.ping()).toBe('PONG');
    await users[0].release();
    expect(await ask(users[0].address, 'PING')).toBeUndefined();
    expect(fs.readdirSync(join(data, 'redis')).filter((name) => !/^appendonly/.test(name))).toEqual(['redis.log']);
  });

  it('loses no write while commands come and go', async () => {
    const data = newFolder();
    const visitor = async () => {
      for (let visit = 0; visit < 6; visit++) {
        const { client, release, lines } = await use(data);
        await client.incr('visits');
        await release();
        expect(lines).toEqual([]);
      }
    };
    await Promise.all([visitor(), visitor(), visitor()]);
    expect(await (await use(data)).client.get('visits')).toBe('18');
  });

  it('is shared through a long path with odd signs, and through a link to it', async () => {
    const data = join(newFolder(), `it's "данные" $x`, 'long'.repeat(50));
    const first = await use(data);
    const link = join(newFolder(), 'link');
    fs.symlinkSync(data, link);
    const second = await use(link);
    expect(second.pid).toBe(first.pid);
    const shortLink = dirname((first.address as { socket: string }).socket);
    fs.rmSync(shortLink);
    await Promise.all([first.release(), second.release()]);
    expect([...first.lines, ...second.lines, await ask(first.address, 'PING')]).toEqual([undefined]);
    fs.rmSync(shortLink);
  });

  it('is taken over from a killed command, and then stopped', async () => {
    const data = newFolder();
    const crashed = await startCommand(data);
    await crashed.stop();
    const orphan = parseInfo((await ask(crashed.address, 'INFO')) ?? '').process_id;
    const heir = await use(data);
    expect(heir.pid).toBe(Number(orphan));
    await heir.release();
    expect(await ask(crashed.address, 'PING')).toBeUndefined();
  });

  it('stops when SIGTERM ends a program that has no handler for it', async () => {
    const command = await startCommand(newFolder());
    await command.signal('SIGTERM');
    expect(await command.ended).toBe(143);
    await waitUntil(async () => !(await ask(command.address, 'PING')), 'Redis to stop');
  });

  it('stays for a frozen command, and stops when that exits without releasing', async () => {
    const data = newFolder();
    const command = await startCommand(data);
    await command.signal('SIGSTOP');
    await (await use(data)).release();
    expect(await ask(command.address, 'PING')).toBe('+PONG');
    await command.signal('SIGCONT');
    await command.signal('SIGUSR2');
    await waitUntil(async () => !(await ask(command.address, 'PING')), 'Redis to stop');
  });

  it('outlives Ctrl-C until the command has drained', async () => {
    const data = newFolder();
    const command = spawn(process.execPath, commandArgs(data), { detached: true });
    onTestFinished(() => void command.kill('SIGUSR2'));
    await once(command.stdout, 'data');
    process.kill(-Number(command.pid), 'SIGINT');
    expect(await once(command, 'exit')).toEqual([0, null]);
    expect(await (await use(data)).client.get('drained')).toBe('yes');
  });

  it('is started again, once, by the commands that survive it', async () => {
    const { data } = await folderWithKey();
    const users = [await use(data), await use(data)];
    process.kill(users[0].pid, 'SIGKILL');
    await waitUntil(() => users.every(({ lines }) => /starting it again/.test(lines[0])), 'the news');
    expect(await Promise.all(users.map(({ client }) => client.get('kept')))).toEqual(['yes', 'yes']);
    const pids = await Promise.all(users.map(async ({ client }) => parseInfo(await client.info()).process_id));
    expect(pids[0]).toBe(pids[1]);
  });

  it('stops even if its folder was deleted', async () => {
    const data = newFolder();
    const { client, release } = await use(data);
    const witness = (client as Redis).duplicate({ retryStrategy: null });
    await witness.ping();
    fs.rmSync(data, { recursive: true });
    await release();
    await expect(witness.ping()).rejects.toThrow('Connection is closed');
  });

  it('loads a log whose last command was cut off', async () => {
    const { data, log } = await folderWithKey();
    fs.appendFileSync(log, '*3\r\n$3\r\nset\r\n$4\r\nha');
    expect(await (await use(data)).client.get('kept')).toBe('yes');
  });

  it('says how to rebuild a damaged log', async () => {
    const { data, log } = await folderWithKey();
    fs.writeFileSync(log, 'not a log\n');
    await expect(use(data)).rejects.toThrow(/^The local Redis did not start: its data is damaged.*crawldex reindex"$/);
  });

  it('turns a long log into a snapshot as it stops', async () => {
    const data = newFolder();
    const first = await use(data);
    for (let write = 0; write < 40; write++) await first.client.set('value', randomBytes(100_000));
    await first.release();
    const { client } = await use(data);
    expect(Number(parseInfo(await client.info()).aof_current_size)).toBeLessThan(200_000);
    expect(await client.strlen('value')).toBe(100_000);
  });

  it('names a data folder that cannot be written', async () => {
    const file = join(newFolder(), 'file');
    fs.writeFileSync(file, '');
    await expect(use(join(file, 'data'))).rejects.toThrow(`Cannot write to the data folder ${file}/data (ENOTDIR)`);
  });

  it('passes over an old Redis, and says how to install one', async () => {
    const PATH = folderOfPrograms({ 'redis-server': 'echo Redis server v=5.0.7', dnf: '' });
    await expect(startCommand(newFolder(), { PATH, XDG_CACHE_HOME: newFolder() })).rejects.toThrow(
      /CrawldexError: Found no Redis 6.2 or later: run ".* install .*", or set REDIS_URL/,
    );
  });

  it('falls back to Docker, behind a password, and restarts on the same address', async () => {
    const program = await findRedisProgram(console.warn);
    const docker = `exec "${process.execPath}" "${join(import.meta.dirname, 'fake-docker.mjs')}" "$@"`;
    const PATH = folderOfPrograms({ docker });
    const [data, env] = [newFolder(), { ...program?.env, REAL_REDIS: program?.command, PATH, XDG_CACHE_HOME: PATH }];
    const command = await startCommand(data, env);
    const { url } = command.address as { url: string };
    expect(await ask({ url: url.replace(/:\w+@/, ''), cluster: false }, 'PING')).toMatch(/^-NOAUTH/);
    await ask(command.address, 'SET kept yes');
    await ask(command.address, 'SHUTDOWN');
    await waitUntil(async () => (await ask(command.address, 'GET kept')) === 'yes\r\n', 'the restart');

    const second = await use(data);
    expect(second.address).toEqual(command.address);
    await command.stop();
    await second.release();
    expect(await ask(command.address, 'PING')).toBeUndefined();
  });
});
