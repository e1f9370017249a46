import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { resolveCrawlOptions } from '../../../shared/config/crawl-options.ts';
import { fieldOfKey, keyOfField } from '../../../shared/frontier/partitions.ts';
import { foldersOver, isUnderRoot, refusalOf, rootOf } from '../../../shared/frontier/scope.ts';
import { parseSeed } from '../../../shared/frontier/seed-url.ts';
import { hostOf, keyOf, pageIdOf, resolveLink } from '../../../shared/frontier/url-key.ts';

const SITE = 'https://example.org';
const PIECES =
  "/ / ? & = ; . .. % %2 %25 %2e %2F %7e %5f a B é ' # utm_a utm ;jsessionid= ;jsession id= sid=a1b2c3d4e5f6 //".split(
    ' ',
  );
const urls = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 12 })
  .map((pieces) => resolveLink(`${SITE}/${pieces.join('')}`, SITE)?.href ?? '');
const SEEDED = { seed: 1, numRuns: 5000 };

describe('keys', () => {
  test.each([
    ['/a?utm_source=x&id=1&fbclid=y', '/a?id=1'],
    ['/a;JSESSIONID=1F/b?PHPSESSID=2', '/a/b'],
    ['/%7euser/%c3%a9%2f', '/~user/%C3%A9%2F'],
    ['/50%-off', '/50%25-off'],
    ['/story?sid=12345', '/story?sid=12345'],
    ['/story?sid=0a1b2c3d4e5f6a7b', '/story'],
    ['/bills?session=2025-regular', '/bills?session=2025-regular'],
    ['/A//b?z=1&a=2', '/A//b?z=1&a=2'],
  ])('of %s is %s', (path, key) => expect(keyOf(SITE + path)).toBe(SITE + key));

  test('are their own keys, shared with the id, and survive being stored', () => {
    const holds = (url: string): void => {
      const key = keyOf(url);
      expect([keyOf(key), keyOf(pageIdOf(url)), keyOfField(hostOf(key), fieldOfKey(key))]).toEqual([key, key, key]);
      expect(pageIdOf(pageIdOf(url))).toBe(pageIdOf(url));
    };
    fc.assert(fc.property(urls, holds), SEEDED);
  });

  test('a link loses its fragment and login, and leads only to the web', () => {
    expect(resolveLink('//ann:pw@Example.org:443/a#', SITE)?.href).toBe(`${SITE}/a`);
    for (const href of ['ftp://example.org/', 'data:,a', 'http://', `/${'a'.repeat(9000)}`]) {
      expect(resolveLink(href, SITE)).toBeUndefined();
    }
  });
});

describe('scope', () => {
  test('every seed is within its own', () => {
    const scopes = fc.constantFrom('folder', 'host', 'domain', 'web');
    fc.assert(
      fc.property(
        urls,
        scopes,
        (url, scope) =>
          isUnderRoot(keyOf(url), rootOf(url, scope)) && foldersOver(keyOf(url)).includes(rootOf(url, 'folder')),
      ),
      SEEDED,
    );
  });

  test.each([
    ['folder', 'http://example.org/docs/b/c', true],
    ['folder', `${SITE}/docs`, true],
    ['folder', `${SITE}/docs?page=2`, true],
    ['folder', `${SITE}/%64ocs/b`, true],
    ['folder', `${SITE}/docs2/`, false],
    ['folder', `${SITE}/?to=/docs/`, false],
    ['host', `${SITE}/blog`, true],
    ['host', `${SITE}:8443/`, false],
    ['host', `${SITE}.example.net/`, false],
    ['domain', 'https://a.b.example.org:8443/', true],
    ['domain', 'https://notexample.org/', false],
    ['web', 'https://example.net/', true],
  ] as const)('%s around /docs/a, for %s: %s', (scope, url, isIn) => {
    expect(refusalOf(url, rootOf(`${SITE}/docs/a?x=/y/`, scope), resolveCrawlOptions())).toBe(
      isIn ? undefined : 'out-of-scope',
    );
  });

  test('a domain ends where owners do', () => {
    expect(['https://ann.github.io/', 'https://www.shop.co.uk/'].map((url) => rootOf(url, 'domain'))).toEqual([
      'ann.github.io',
      'shop.co.uk',
    ]);
  });
});

describe('seeds', () => {
  test.each([
    [' example.org/docs#top ', `${SITE}/docs`],
    ['localhost:3000', 'http://localhost:3000/'],
    ['example.org:443', `${SITE}/`],
    ['example.org:80/a', 'http://example.org/a'],
    ['[::1]:8080', 'http://[::1]:8080/'],
    ['bücher.example', 'https://xn--bcher-kva.example/'],
  ])('%s is %s', (text, href) => expect(parseSeed(text).href).toBe(href));

  test.each([
    '',
    'docs',
    './docs',
    'ftp://example.org',
    'https://ann:hunter2@example.org',
    'ann:hunter2@example.org',
    'ftp://ann:hunter2@example.org',
  ])('"%s" is refused, and shows no password', (text) =>
    expect(() => parseSeed(text)).toThrow(/^(?!.*hunter2).*(?:not a URL to crawl|holds a login)/),
  );
});
