import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findRedisProgram } from '../../../infra/local-redis/redis-program.ts';
import { connectRedis } from '../../../shared/redis/connect.ts';
import { runCli, tempFolder } from '../../support/crawldex.ts';
import { freePort, startProcess } from '../../support/processes.ts';
import { lacksRedisProgram, startRedis } from '../../support/redis.ts';
import { startSite, treeOfPages } from '../../support/site.ts';

async function urlOfUser(rules: string) {
  const redis = await startRedis({});
  onTestFinished(redis.stop);
  const admin = await connectRedis({ url: redis.url, cluster: false });
  await admin.call('ACL', 'SETUSER', 'crawldex', ...rules.split(' '));
  admin.disconnect();
  return redis.url.replace('//', '//crawldex:PASSWORD@');
}

describe.skipIf(await lacksRedisProgram())('a Redis that is not all ours', () => {
  test('is told which command its user lacks', async () => {
    const url = await urlOfUser('on >PASSWORD ~* +@all -@dangerous');
    await expect(connectRedis({ url, cluster: false })).rejects.toThrow(
      /may not run INFO on .*: add \+info to its ACL$/,
    );
  });

  test('does everything under the ACL that the manual gives', async () => {
    const manual = readFileSync(join(import.meta.dirname, '../../../docs/deployment.md'), 'utf8');
    const url = await urlOfUser(/^ACL SETUSER crawldex (.*)/m.exec(manual)[1]);
    const [site, folder] = [await startSite(treeOfPages(5)), tempFolder()];
    onTestFinished(() => site.stop().then(folder.remove));
    for (const args of [
      ['crawl', site.url, '--every', '1d'],
      ['reindex'],
      ['search', 'harbour'],
      ['status'],
      ['verify'],
      ['crawls', 'delete', site.url],
    ]) {
      const { code, stderr } = await runCli(args, { env: { REDIS_URL: url, CRAWLDEX_DATA: folder.path } });
      expect([args, code, /NOPERM|failed\./.exec(stderr)]).toEqual([args, 0, null]);
    }
  });

  test('is refused if it is a Sentinel', async () => {
    const [folder, port, { command, env }] = [tempFolder(), await freePort(), await findRedisProgram(console.warn)];
    writeFileSync(join(folder.path, 'sentinel.conf'), `bind 127.0.0.1\nport ${port}\n`);
    const sentinel = startProcess(command, ['sentinel.conf', '--sentinel'], {
      cwd: folder.path,
      env: { ...env, LC_ALL: 'C' },
    });
    onTestFinished(() => sentinel.stop().then(folder.remove));
    await sentinel.printed(/Sentinel ID/);
    await expect(connectRedis({ url: `redis://127.0.0.1:${port}`, cluster: false })).rejects.toThrow('is a Sentinel');
  });
});
