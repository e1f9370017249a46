import { expect, test } from 'vitest';
import { startRedis } from '../../support/redis.ts';
import { harbourPages, PATIENCE, send, useServers } from './served.ts';

const servers = useServers();

test('serve crawls its URLs, refuses a port in use, stops cleanly and keeps its token', async () => {
  const site = await servers.site(harbourPages());
  const first = await servers.serve([site, '--depth', '0']);
  await expect.poll(async () => (await first.ask('/api/search?q=*')).json.total, PATIENCE).toBe(1);

  const { port } = new URL(first.url);
  const second = servers.launch(['serve', '--port', port]);
  expect(await second.exited).toBe(1);
  expect(second.output()).toBe(
    `crawldex: Cannot listen on 127.0.0.1:${port}: the port is in use; choose another with --port\n`,
  );

  expect(await first.stop('SIGINT')).toBe(0);
  const again = await servers.serve(['--no-workers']);
  expect(again.token).toBe(first.token);
});

test('the dashboard names the worker that is missing, which then reports its own metrics', async () => {
  const index = 'apart';
  const server = await servers.serve(['--no-workers'], { index });
  await server.says(/The index is empty/);
  await server.admin('/api/documents', { body: { documents: [{ id: 'a', text: 'words' }] } });
  const missing = async () =>
    /crawldex worker (\w+) --data \S+ --index apart/.exec((await server.admin('/admin')).text)?.[1];
  expect(await missing()).toBe('cleaner');

  const worker = servers.launch(['worker', 'cleaner', '--metrics-port', '0'], { index });
  const [, url] = await worker.says(/(http:\S+)\/metrics/);
  await expect.poll(missing, PATIENCE).toBe('tokenizer');
  expect((await send(`${url}/healthz`)).json).toEqual({ status: 'ok' });
  expect((await send(`${url}/metrics`)).text).toMatch(
    /^crawldex_stage_done_total\{stage="clean"\} 1$[\s\S]*^process_cpu_seconds_total/m,
  );
  expect(JSON.parse(worker.output().split('\n')[0])).toMatchObject({ level: 30, name: 'cleaner' });
  expect(await worker.stop()).toBe(0);
});

test('several processes share a port and a token, add up their metrics, and are replaced', async () => {
  const server = await servers.serve(['--processes', '2', '--no-workers'], { index: 'several' });
  for (let sent = 0; sent < 6; sent++) expect((await server.admin('/api/search?q=a')).status).toBe(200);
  expect((await server.ask('/metrics')).text).toMatch(/^crawldex_query_duration_seconds_count 6$/m);

  await server.admin('/api/retry', { method: 'POST' });
  const [, child] = await server.says(/"pid":(\d+).*Admin: POST/);
  process.kill(Number(child), 'SIGKILL');
  await server.says(/ended with SIGKILL; starting another/);
  expect((await server.admin('/api/status')).status).toBe(200);
  expect(await server.stop()).toBe(0);
  await expect(server.ask('/healthz')).rejects.toThrow('ECONNREFUSED');
});

test('while Redis is away, every route answers and says so', async () => {
  const redis = await startRedis();
  const server = await servers.serve(['--no-workers'], { env: { REDIS_URL: redis.url } });
  await server.ask('/api/search?q=known');
  await redis.stop();
  expect((await server.ask('/healthz')).json.error).toMatchObject({
    status: 503,
    message: expect.stringContaining('Redis'),
  });
  let fresh = 0;
  await expect.poll(async () => (await server.ask(`/api/search?q=new${fresh++}`)).status, PATIENCE).toBe(503);
  for (const path of ['/?q=new', '/api/status', '/api/related?id=a', '/admin', '/admin/queues']) {
    expect([path, (await server.admin(path)).status]).toEqual([path, 503]);
  }
  expect((await server.ask('/api/search?q=known')).status).toBe(200);
  expect((await server.ask('/metrics')).text).toMatch(/^crawldex_redis_up 0$/m);
  expect(await server.stop()).toBe(0);
});
