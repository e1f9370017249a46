// What a visitor sees first, from a crawl to a search with default settings.
import { beforeAll, describe, expect, test } from 'vitest';
import { html, links, wordOf } from '../support/site.ts';
import { typed, useCrawler } from './crawler.ts';

const crawler = useCrawler();

/** Each site has an index of its own, so that no other's words count. */
async function crawled(index: string, pages) {
  const crawldex = await crawler.open({ index });
  const site = await crawler.serve({ '/': html(links(...Object.keys(pages))), ...pages }, crawldex);
  await site.crawl();
  const pathOf = (url: string) => url.slice(site.origin.length);
  const search = (query: string, options = {}) => crawldex.search(query, options);
  const linksFor = async (query: string, options = {}) =>
    (await search(query, options)).hits.map(({ link }) => pathOf(link));
  return { search, linksFor, pathOf, host: site.host };
}

describe('a manual', () => {
  const SIDEBAR = '<div class="x1"><p>Subscribe to the gazette</p></div>';
  const NOTES = '<h2>Notes<span>[edit]</span></h2>';
  const chapter = (title: string, body: string) =>
    html(`<main>${SIDEBAR}<h1>${title}</h1>${body}${NOTES}</main>`, `<title>${title} | Orchard Manual</title>`);
  let manual: Awaited<ReturnType<typeof crawled>>;
  beforeAll(async () => {
    manual = await crawled('manual', {
      '/prune': chapter(
        'Pruning trees',
        `<p>Cut in winter, and burn what falls.</p>
        <h2 id="tools" class="anchorStickyNavbar_x9">Saws and shears</h2><p>Keep each blade sharp.</p>
        <h3 id="care">Care<span>[edit]</span></h3><p>Oil the hinge with linseed.</p>`,
      ),
      '/diary': chapter(
        'A diary',
        `<p>${'How do I know? The trees wait for pruning, and pruning needs saws, shears and trees. '.repeat(5)}</p>`,
      ),
      '/api': chapter(
        'Reference',
        `<dl><dt id="press.start">press.start(load)</dt><dd>Begins a run.</dd>
        <dt id="press.stop">press.stop()</dt><dd>Ends a run.</dd></dl>`,
      ),
      '/class': chapter(
        'FruitPress',
        `<p><code>#include &lt;<a href="/api">press.h</a>&gt;</code></p><h2>Methods</h2>
        <table><tr><td><a href="/api">Juice</a></td><td>squeeze</td></tr></table>
        <h2>Detailed Description</h2><p>${'It turns the crop into must. '.repeat(8)}</p>`,
      ),
      '/uses': chapter(
        'Uses',
        ['late.may', 'autumn', 'June']
          .map((when) => `<h2 id="${when}"><a href="/graft">Uses</a> of Grafting in ${when}</h2><p>Few.</p>`)
          .join(''),
      ),
      '/changes': chapter('Changes', `<p>${'Now press.stop waits, as press.stop should. '.repeat(6)}</p>`),
      '/build': chapter('Building', '<p>Pass -Wshadow, then run unzip -qo. The crate column is NOT NULL.</p>'),
      '/graft': chapter('Grafting', '<p>Bind the scion to the rootstock. The gazette had a piece on it.</p>'),
      ...Object.fromEntries([1, 2, 3, 4].map((n) => [`/n${n}`, chapter(wordOf(n), `<p>A crate of ${wordOf(n)}.</p>`)])),
    });
  });

  test.for([
    ['pruning trees', '/prune'],
    ['how do I prune trees', '/prune'],
    ['pruning tress', '/prune'],
    ['saws and shears', '/prune#tools'],
    ['press.stop', '/api#press.stop'],
    ['-Wshadow', '/build'],
    ['unzip -qo', '/build'],
    ['crate NOT NULL', '/build'],
    ['rootst', '/graft'],
    ['fruit press', '/class'],
    ['uses of grafting in late.may', '/uses#late.may'],
  ])('%s leads to %s', async ([query, link]) => {
    expect((await manual.linksFor(query))[0]).toBe(link);
  });

  test('a half-typed title is first, and more letters never find more', async () => {
    const totals = [];
    for (const query of ['pruning t', 'pruning tr', 'pruning tre', 'pruning tree']) {
      expect((await manual.linksFor(query, { typing: true }))[0]).toBe('/prune');
      totals.push((await manual.search(query, { typing: true })).total);
    }
    expect(totals).toEqual(totals.toSorted((a, b) => b - a));
  });

  test('exclusion still works', async () => {
    expect(await manual.linksFor('pruning -winter')).toEqual(['/diary']);
    expect(await manual.linksFor('pruning NOT winter')).toEqual(['/diary']);
  });

  test('a common word is not corrected', async () => {
    expect((await manual.search('born')).corrected).toBeNull();
  });

  test('a hit names its section, and drops the name of the site', async () => {
    const [hit] = (await manual.search('linseed')).hits;
    expect(hit).toMatchObject({ title: 'Pruning trees', snippet: 'Oil the hinge with linseed.' });
    expect(hit.section).toEqual(['Pruning trees', 'Saws and shears', 'Care']);
    expect(hit.sections.map(({ link }) => manual.pathOf(link))).toEqual(['/prune#care']);
  });

  test('what most pages repeat makes no hit, unless all words are asked for', async () => {
    expect(await manual.linksFor('gazette')).toEqual(['/graft']);
    expect((await manual.search('gazette', { match: 'all' })).total).toBe(12);
  });

  test('a reference page is shown by its description, and a row keeps its links', async () => {
    expect((await manual.search('FruitPress')).hits[0].snippet).toMatch(/^It turns the crop/);
    expect((await manual.search('squeeze')).hits[0].snippet).toBe('Juice squeeze');
  });

  test('a hit says which words it lacks', async () => {
    const { hits, relaxed } = await manual.search('scion rootstock linseed');
    expect(relaxed).toBe(true);
    expect(hits[0]).toMatchObject({ title: 'Grafting', missing: ['linseed'] });
  });
});

describe('one hit for one thing', () => {
  const prices = (price: string) =>
    html(`<h1>Prices</h1><p>A bushel costs ${price}, and the next less.</p>`, '<title>Prices</title>');
  const entry = '<article><h2><a href="/blog/frost/">Late frost</a></h2><p>Cover the blossom.</p></article>';
  let site: Awaited<ReturnType<typeof crawled>>;
  beforeAll(async () => {
    site = await crawled('folding', {
      '/docs/1.9/prices.html': prices('four'),
      '/docs/1.10/prices.html': prices('five'),
      '/docs/next/prices.html': prices('six'),
      '/cider.html': html('<h1>Cider</h1><p>Rack the must twice.</p>', '<title>Cider</title>'),
      '/_sources/cider.rst.txt': typed('text/plain', 'Cider\n=====\n\nRack the must twice.'),
      '/blog/frost/': html('<h1>Late frost</h1><p>Cover the blossom. Light fires.</p>', '<title>Late frost</title>'),
      '/tag/weather/': html(`<h1>Weather</h1>${entry}`, '<title>Weather</title>'),
    });
  });

  test.for([
    ['bushel', '/docs/1.10/prices.html', ['version /docs/1.9/prices.html', 'version /docs/next/prices.html']],
    ['bushel 1.9', '/docs/1.9/prices.html', ['version /docs/1.10/prices.html', 'version /docs/next/prices.html']],
    ['prices next', '/docs/next/prices.html', ['version /docs/1.10/prices.html', 'version /docs/1.9/prices.html']],
    ['rack', '/cider.html', ['source /_sources/cider.rst.txt']],
    ['blossom', '/blog/frost/', ['list /tag/weather/']],
    ['weather', '/tag/weather/', []],
  ])('%s', async ([query, path, alternates]) => {
    const { hits } = await site.search(query);
    const shown = hits.map((hit) => [hit.url, hit.alternates.map(({ kind, url }) => `${kind} ${site.pathOf(url)}`)]);
    expect(shown).toEqual([[`http://${site.host}${path}`, alternates]]);
  });

  test('a filter picks a version, and --match all shows each', async () => {
    expect(await site.linksFor(`bushel site:${site.host}/docs/next`)).toEqual(['/docs/next/prices.html']);
    expect((await site.search('bushel', { match: 'all' })).total).toBe(3);
  });
});

describe('a word is found however it is written', () => {
  const WORDS = [
    ['en', 'Call <code>openFruitCrateLid</code> first.', 'FruitCrate'],
    ['en', 'It runs on ruby3.4 and later.', 'ruby 3.4'],
    ['en', 'We sold 1,250,000 apples.', '1250000'],
    ['en', '<pre><span class="linenos">7</span><span>quince</span> = 1</pre>', 'quince'],
    ['en', '<i class="material-icons">park</i>medlars grow here.', 'medlars'],
    ['en', 'We counted the wasps<sup>12</sup> again.', 'wasps'],
    ['de', 'Die Äpfel aus Münster werden im Herbst geerntet.', 'Muenster'],
    ['de', 'Der Obstgartenverein trifft sich jeden Montag im alten Haus.', 'Verein'],
    ['pl', 'W naszym ogrodzie rosną stare jabłonie i grusze przez cały rok.', 'grusza'],
    ['uk', 'У нашому саду ростуть старі яблуні та солодкі вишні.', 'яблуня'],
    ['he', 'העצים גדלים בפרדס הישן.', 'פרדס'],
    ['ar', 'تقع الحديقة خلف البيت القديم.', 'الحديقه'],
    ['fa', 'درخت\u200cهای سیب در باغ هستند.', 'درخت های'],
    ['hi', 'बगीचे में १९८७ से पेड़ हैं।', '1987'],
    ['ja', '丘の上の果樹\n   園はとても広いです。', '果樹園'],
  ];
  let site: Awaited<ReturnType<typeof crawled>>;
  beforeAll(async () => {
    const pageOf = (lang: string, text: string) => `<!doctype html><html lang="${lang}"><div>${text}</div>`;
    site = await crawled('words', Object.fromEntries(WORDS.map(([lang, text], at) => [`/p${at}`, pageOf(lang, text)])));
  });

  test.for(WORDS.map(([, , query], at) => [query, `/p${at}`]))('%s', async ([query, path]) => {
    expect(await site.linksFor(query, { match: 'all' })).toEqual([path]);
  });
});
