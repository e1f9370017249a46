import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { NameResolver } from '../../../../services/fetcher/http/name-resolver.ts';
import { readNameSettings } from '../../../../services/fetcher/http/name-settings.ts';
import { folderWith } from '../../../shared/text-files/files.ts';
import { getter, PAGE, serveBody } from './servers.ts';

const [A, SERVFAIL, NXDOMAIN] = [1, 2, 3];

/** A name server on loopback. `zone` gives a name's IPv4 address, an error code, or nothing for silence. */
async function resolverOf(zone, { hosts = '', conf = '', system = {}, hasIpv6 = false } = {}) {
  const [server, asked] = [createSocket('udp4'), []];
  server.on('message', (query, client) => {
    const labels = [];
    let at = 12;
    for (; query[at]; at += query[at] + 1) labels.push(query.toString('latin1', at + 1, at + 1 + query[at]));
    const name = labels.join('.').toLowerCase();
    const answer = query.readUInt16BE(at + 1) === A && asked.push(name) && zone(name);
    if (!answer) return;
    const isFound = typeof answer === 'string';
    const head = [...query.subarray(0, 2), 0x81, 0x80 | (isFound ? 0 : answer), 0, 1, 0, Number(isFound), 0, 0, 0, 0];
    const record = isFound ? [0xc0, 12, 0, A, 0, 1, 0, 0, 0, 60, 0, 4, ...answer.split('.').map(Number)] : [];
    server.send(Buffer.from([...head, ...query.subarray(12, at + 5), ...record]), client.port, client.address);
  });
  await once(server.bind(0, '127.0.0.1'), 'listening');

  const folder = folderWith({ hosts, conf });
  const askSystem = vi.fn(async (name) => {
    // Outside Linux the system is also asked for what DNS knows.
    const address = system[name] ?? (process.platform !== 'linux' && zone(asked.findLast((it) => it.startsWith(name))));
    if (typeof address === 'string') return [{ address, family: 4 }];
    throw Object.assign(new Error('unknown'), { code: 'ENOTFOUND' });
  });
  const readSettings = () => ({ ...readNameSettings(join(folder, 'hosts'), join(folder, 'conf')), hasIpv6 });
  const resolver = new NameResolver({ servers: [`127.0.0.1:${server.address().port}`], readSettings, askSystem });
  onTestFinished(() => {
    resolver.close();
    server.close();
  });
  const find = async (name) => (await promisify(resolver.lookup)(name, {})).map(({ address }) => address).join();
  return { resolver, lookup: resolver.lookup, find, asked, askSystem };
}

test('300 healthy hosts are fetched while 30 dead names wait, which then fail as dns', async () => {
  const site = await serveBody(PAGE);
  const { lookup, askSystem } = await resolverOf((name) => !name.startsWith('dead') && '127.0.0.1');
  const get = getter({ lookup });
  const urls = (stem, length) => Array.from({ length }, (_, at) => `http://${stem}${at}.test:${site.port}`);
  const dead = urls('dead', 30).map((url) => get(url).catch((error) => error));
  for (const { status } of await Promise.all(urls('site', 300).map((url) => get(url)))) expect(status).toBe(200);
  for (const error of await Promise.all(dead)) expect(error).toMatchObject({ reason: 'dns', retryable: true });
  expect(askSystem.mock.calls.join()).not.toContain('dead');
});

test('the hosts file comes before DNS, and the guard checks both', async () => {
  const hosts = '\ufeff# note\r\n127.0.0.7\tWiki.test wiki # ours\r\n::1 wiki\r\n#127.0.0.9 other.test\r\n';
  const { find, lookup, asked } = await resolverOf(() => '127.0.0.2', { hosts });
  expect(await Promise.all(['wiki.test', 'wiki.test.', 'wiki', 'other.test'].map(find))).toEqual([
    '127.0.0.7',
    '127.0.0.7',
    '127.0.0.7,::1',
    '127.0.0.2',
  ]);
  expect(asked).toEqual(['other.test']);
  for (const url of ['http://wiki.test', 'http://other.test']) {
    await expect(getter({ lookup })(url, { allowPrivate: false })).rejects.toMatchObject({ reason: 'private-address' });
  }
});

test.each([
  ['search a.test b.test', 'wiki', ['wiki.a.test', 'wiki.b.test']],
  ['search a.test\ndomain b.test', 'wiki.eu', ['wiki.eu', 'wiki.eu.b.test']],
  ['search b.test\noptions rotate ndots:5', 'wiki.eu', ['wiki.eu.b.test']],
  ['search a.test', 'wiki.b.test.', ['wiki.b.test']],
])('with %j, %s is searched for', async (conf, name, expected) => {
  const zone = (name) => (name.endsWith('.b.test') ? '127.0.0.3' : NXDOMAIN);
  const { find, asked } = await resolverOf(zone, { conf, system: { [name]: '127.0.0.3' } });
  expect(await find(name)).toBe('127.0.0.3');
  expect([...new Set(asked)]).toEqual(expected);
});

test('the system is asked for what DNS does not know, but not for a name whose servers fail', async () => {
  const system = { 'vpn.test': '127.0.0.4', printer: '127.0.0.5', 'nas.local': '127.0.0.6', 'lame.test': '127.0.0.7' };
  const { find, lookup, asked } = await resolverOf((name) => (/lame|printer/.test(name) ? SERVFAIL : NXDOMAIN), {
    system,
  });
  expect(await Promise.all(['vpn.test', 'printer', 'nas.local'].map(find))).toEqual(Object.values(system).slice(0, 3));
  expect(asked).not.toContain('nas.local');
  await expect(getter({ lookup })('http://lame.test')).rejects.toMatchObject({ reason: 'dns', retryable: true });
  await expect(getter({ lookup })('http://none.test')).rejects.toMatchObject({ reason: 'dns', retryable: false });
});

test('the system gets one name at a time, and none after a close', async () => {
  const { find, resolver, asked, askSystem } = await resolverOf((name) => name !== 'dead.test' && NXDOMAIN);
  let answer = () => {};
  askSystem.mockImplementation(() => new Promise((resolve) => (answer = () => resolve([]))));
  const found = Promise.allSettled(['a.local', 'b.local', 'dead.test'].map(find));
  await expect.poll(() => asked).toContain('dead.test');
  resolver.close();
  answer();
  expect((await found).map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected']);
  expect(askSystem).toHaveBeenCalledTimes(1);
});

test('a name server that ignores questions for IPv6 still serves', async () => {
  const { find } = await resolverOf(() => '127.0.0.2', { hasIpv6: true });
  expect(await find('old.test')).toBe('127.0.0.2');
});

test('localhost is found with the settings of this machine', async () => {
  const site = await serveBody(PAGE);
  expect((await getter({ lookup: undefined })(`http://localhost:${site.port}`)).status).toBe(200);
});
