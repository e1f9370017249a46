import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { runCli, tempFolder } from '../../support/crawldex.ts';
import { startS3 } from '../../support/s3.ts';
import { startSite, treeOfPages } from '../../support/site.ts';

const s3 = await startS3();
afterAll(() => s3?.stop());

/** The real server, behind a gate that denies requests as a policy would. */
async function behindPolicy(allows: (method: string, url: URL) => boolean) {
  const [folder, site] = [tempFolder(), await startSite(treeOfPages(6))];
  const gate = await startSite({
    '*': (asked, response) => {
      const { method = '', url = '', headers } = asked;
      if (!allows(method, new URL(url, site.url)))
        return { status: 403, body: '<Error><Code>AccessDenied</Code></Error>' };
      const forward = request(s3.endpoint + url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      asked.pipe(forward);
    },
  });
  onTestFinished(() => Promise.all([site.stop(), gate.stop()]).then(folder.remove));
  const env = { ...s3.env, S3_ENDPOINT: gate.origin, S3_BUCKET: 'policy', CRAWLDEX_DATA: folder.path };
  return { site, gate, folder, run: (args: string[], more = {}) => runCli(args, { env: { ...env, ...more } }) };
}

describe.skipIf(!s3)('a bucket with a policy', () => {
  test('needs only the keys under the index', async () => {
    const { site, run } = await behindPolicy((_, { pathname, searchParams }) =>
      `${pathname.replace(/^\/policy\/?/, '') || (searchParams.get('prefix') ?? 'own/')}`.startsWith('own/'),
    );
    for (const args of [['crawl', site.url], ['reindex'], ['graph', 'common', '--min', '1']]) {
      expect([args, (await run(args, { CRAWLDEX_INDEX: 'own' })).code]).toEqual([args, 0]);
    }
  });

  test('that starts to deny writes ends a crawl with what was denied, and the crawl goes on later', async () => {
    let isDenied = true;
    const { site, run } = await behindPolicy(
      (method, { pathname }) => !(isDenied && method === 'PUT' && pathname.includes('/raw/')),
    );
    const denied = expect.stringMatching(
      /crawldex: Cannot write default\/raw\/\S+ to the S3 bucket policy.*AccessDenied/,
    );
    expect(await run(['crawl', site.url])).toMatchObject({ code: 1, stderr: denied });
    isDenied = false;
    expect((await run(['crawl', site.url])).stdout).toContain('The index has 6 documents');
  });

  test("is asked in the profile's region", async () => {
    const { gate, folder, run } = await behindPolicy(() => false);
    const file = join(folder.path, 'config');
    writeFileSync(file, '[default]\nregion = us-west-2\n');
    await run(['status'], { AWS_REGION: '', AWS_CONFIG_FILE: file, AWS_PROFILE: '' });
    expect(gate.requests[0].headers.authorization).toContain('/us-west-2/s3/');
  });
});
