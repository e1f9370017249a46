import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { findOnPath, run } from '../../infra/local-redis/programs.ts';
import { findRedisProgram } from '../../infra/local-redis/redis-program.ts';
import { CLI } from '../support/dist.ts';
import { freePort, skipOutsideCi, startProcess, waitUntil } from '../support/processes.ts';
import { lacksRedisProgram } from '../support/redis.ts';
import { awsEnv, startS3 } from '../support/s3.ts';

interface Service {
  command: string | string[];
  environment?: Record<string, string | null>;
  healthcheck?: { test: string[] };
  ports?: string[];
  user?: string;
  build?: object;
}

const ROOT = join(import.meta.dirname, '../..');
const STAGES = ['fetcher', 'cleaner', 'tokenizer', 'indexer', 'embedder'];
const SECRETS = {
  REDIS_PASSWORD: 'redis-secret',
  MINIO_PASSWORD: 'minio-secret',
  CRAWLDEX_ADMIN_TOKEN: 'a'.repeat(48),
};
const PAGES = 30;

const compose = findOnPath('docker-compose') ?? skipOutsideCi('docker-compose.yml', 'docker-compose is not installed');

/** The file's services as docker-compose itself reads them. */
async function readServices(secrets = SECRETS): Promise<Record<string, Service>> {
  const env = { ...secrets, WEB_ADDRESS: '' };
  return parse(await run('docker-compose', ['config'], { cwd: ROOT, env })).services;
}

const wordsOf = ({ command }: Service) => (typeof command === 'string' ? command.split(' ') : command);

function start(command: string, args: string[], env?: NodeJS.ProcessEnv) {
  const cwd = mkdtempSync(join(tmpdir(), 'crawldex-compose-'));
  const started = startProcess(command, args, { cwd, env });
  onTestFinished(() => started.stop().then(() => rmSync(cwd, { recursive: true })));
  return started;
}

/** Runs a service's own command and health check with its own variables. Only hosts and ports are replaced. */
async function startService(service: Service, hosts: Record<string, string>) {
  const port = String(await freePort());
  const places = { ...hosts, '0.0.0.0': '127.0.0.1', 9464: port, 7700: port };
  const pattern = new RegExp(Object.keys(places).join('|'), 'g');
  const here = (text: string) => text.replace(pattern, (found) => places[found as keyof typeof places]);
  const variables = Object.entries(service.environment ?? {}).flatMap(([name, to]) => (to ? [[name, here(to)]] : []));
  const [program, ...args] = wordsOf(service).map(here);
  expect(program).toBe('crawldex');

  const started = start(process.execPath, [CLI, ...args], Object.fromEntries(variables));
  const [, checker = '', ...checkArgs] = service.healthcheck?.test.map(here) ?? [];
  await waitUntil(async () => !started.isRunning() || (await run(checker, checkArgs)) === '', 'a health check to pass');
  expect(started.isRunning(), started.output()).toBe(true);
  return { ...started, origin: `http://127.0.0.1:${port}` };
}

async function startSite(): Promise<string> {
  const links = Array.from({ length: PAGES }, (_, at) => `<a href="/berth${at}">${at}</a>`).join(' ');
  const server = createServer(({ url = '' }, response) => {
    const page = url === '/' ? links : /^\/berth\d+$/.test(url) && `<title>${url}</title><p>Moorings at ${url}`;
    response.writeHead(page ? 200 : 404, { 'content-type': 'text/html' }).end(page || '');
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

describe.skipIf(!compose || (await lacksRedisProgram()))('docker-compose.yml', () => {
  it.each(Object.keys(SECRETS))('has no default for %s', async (name) => {
    await expect(readServices({ ...SECRETS, [name]: '' })).rejects.toThrow('set it in .env');
  });

  it('publishes only the web server, on loopback, and runs nothing as root', async () => {
    const services = await readServices();
    const published = Object.entries(services).filter(([, { ports }]) => ports);
    expect(published.map(([name]) => name)).toEqual(['web']);
    expect(JSON.stringify(services.web.ports)).toContain('127.0.0.1');
    expect(readFileSync(join(ROOT, 'infra/Dockerfile'), 'utf8')).toMatch(/^USER node$/m);
    for (const { build, user } of Object.values(services)) {
      expect(user ?? (build ? 'node' : 'root')).not.toMatch(/^(root|0)\b/);
    }
  });

  it('crawls and searches with its own commands, two of each stage', { timeout: 400_000 }, async ({ skip }) => {
    const services = await readServices();
    const { MINIO_ROOT_USER, MINIO_ROOT_PASSWORD } = services.minio.environment ?? {};
    const s3 = await startS3(awsEnv(String(MINIO_ROOT_USER), String(MINIO_ROOT_PASSWORD)));
    if (!s3) return skip();
    onTestFinished(s3.stop);
    const [redis, redisPort] = [await findRedisProgram(console.warn), String(await freePort())];
    const redisArgs = [...wordsOf(services.redis).slice(1), '--bind', '127.0.0.1', '--port', redisPort];
    await start(redis?.command ?? '', redisArgs, redis?.env).printed(/Ready to accept/);

    const hosts = { 'redis:6379': `127.0.0.1:${redisPort}`, 'http://minio:9000': s3.endpoint };
    const all = await Promise.all(['web', ...STAGES, ...STAGES].map((name) => startService(services[name], hosts)));
    const headers = { authorization: `Bearer ${SECRETS.CRAWLDEX_ADMIN_TOKEN}`, 'content-type': 'application/json' };
    const [{ origin }, site] = [all[0], await startSite()];
    const seeded = await fetch(`${origin}/api/crawls`, { method: 'POST', headers, body: `{"urls":["${site}"]}` });
    expect(seeded.ok, await seeded.text()).toBe(true);

    const search = async (words: string) => (await fetch(`${origin}/api/search?match=all&q=${words}`)).json();
    await waitUntil(async () => (await search('mooring')).total === PAGES, 'every page to be searchable');
    expect((await search('mooring berth17')).hits).toMatchObject([{ url: `${site}berth17` }]);
    for (const service of all) {
      expect(await (await fetch(`${service.origin}/metrics`, { headers })).text()).toContain('# TYPE');
    }
    await Promise.all(all.map((service) => service.signal('SIGTERM')));
    expect(await Promise.all(all.map((service) => service.ended))).toEqual(all.map(() => 0));
  });
});
