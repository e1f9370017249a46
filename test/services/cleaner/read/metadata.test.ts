import { expect, test } from 'vitest';
import { encodeQueryAsPage } from '../../../../services/cleaner/read/query-encoding.ts';
import { contentOf, pageOf, STORY } from './pages.ts';

test('links are distinct, decoded and without fragments', async () => {
  const page =
    await pageOf(`<link rel=stylesheet href=no><link rel="Next" href=next><link rel=alternate hreflang=de href=de>
    <link rel=alternate href=no><a href="a#x"></a><a href=a></a><a href=ab></a><a href="#top"></a><a href=" \n/b\tc "></a>
    <a rel=nofollow href="?x=1&amp;y&copy=&#50;#z"></a><map><area href=/кот></map><frame src=f><iframe src=i><a href=no></iframe>
    <noframes><a href=n></a></noframes><template><a href=no></a></template><!-- <a href=no> --><img src=no>`);
  expect(page.hrefs).toEqual(['next', 'de', 'a', 'ab', '/bc', '?x=1&y&copy=2', '/кот', 'f', 'i', 'n']);
});

test('links that say nofollow, and links that change something, are told apart', async () => {
  const page = await pageOf(`<a rel="ugc NoFollow" href=a></a><a rel=nofollow href=b></a><a href=b></a><a href=c></a>
    <a href=c data-method=delete></a><a href=d data-turbo-method=GET></a><a href=e data-turbo-confirm="Sure?"></a>
    <a href=f hx-delete=f></a><a href=g onclick="return confirm('Sure?')"></a><a href=h onclick="count()"></a>`);
  expect(page).toMatchObject({ hrefs: [...'abcdefgh'], nofollowHrefs: ['a'], actionHrefs: [...'efg'] });
});

test('embedded files are links, unless they are media', async () => {
  const page = await pageOf(
    '<embed src=a.pdf><object data=b type=application/pdf></object><embed src=no type=video/mp4>',
  );
  expect(page.hrefs).toEqual(['a.pdf', 'b']);
});

test('the first base and canonical count, and a base gives empty links a target', async () => {
  const page = await pageOf(
    '<base target=x><a href="#a"></a><base href=/one/><base href=/two/><link rel=canonical href=c><link rel=canonical href=d>',
  );
  expect(page).toMatchObject({ base: '/one/', canonical: 'c', hrefs: [''] });
});

test.each([
  ['0;url=/a', '/a'],
  ["5 , URL = '/a b'x", '/a b'],
  ['0.5 /a?x&amp;y', '/a?x&y'],
  ['300', null],
  ['300; ', null],
  ['url=/a', null],
])('the refresh "%s" leads to %s', async (content, target) => {
  expect((await pageOf(`<meta http-equiv=Refresh content="${content}">`)).refresh).toBe(target);
});

test('a refresh for readers without scripts is only a link', async () => {
  const page = await pageOf('<noscript><meta http-equiv=refresh content="0;url=/plain"></noscript>');
  expect(page).toMatchObject({ refresh: null, hrefs: ['/plain'] });
});

test('robots directives are listed by name', async () => {
  const { robots } = await pageOf(`<meta name=ROBOTS content="NoIndex,follow"><meta name=robots content=all>
    <meta name=description content="About noindex tags"><body><meta content=none name=crawldex>`);
  expect(robots).toEqual([
    ['robots', 'noindex,follow'],
    ['crawldex', 'none'],
  ]);
});

test.each([
  ['<title> Tags &ndash;\n&lt;b&gt; <i></title><title>Second</title>', 'Tags – <b> <i>'],
  ['<svg><title>Icon</title></svg><meta property=og:title content=Shared><h1>Heading</h1>', 'Shared'],
  ['<title></title><header><h1>Heading</h1></header>text', 'Heading'],
])('the title of %s', async (html, title) => {
  expect((await contentOf(html)).title).toBe(title);
});

test('an endless title is cut, and its words are kept', async () => {
  const { title, otherText } = await contentOf(`<title>${'word '.repeat(999)}heron</title>`);
  expect(title.length).toBeLessThanOrEqual(1001);
  expect(otherText).toMatch(/heron$/);
});

test('description and date come from meta tags, then JSON-LD', async () => {
  const jsonLd = `<script type="application/ld+json">{broken</script><script type="application/ld+json">//<![CDATA[
    {"@graph": [null, {"@type": "WebSite", "description": "Site"}, {"description": "A &amp;\nB", "datePublished": "2020-02-03"}]}
    //]]></script><meta property="article:modified_time" content="2024-01-01">`;
  expect(await contentOf(jsonLd)).toMatchObject({ description: 'A & B', date: '2020-02-03' });
  const meta =
    '<meta name=Description content="Own"><meta property=article:published_time content="2019-05-06T07:08Z">';
  expect(await contentOf(jsonLd + meta)).toMatchObject({ description: 'Own', date: '2019-05-06T07:08:00Z' });
});

test('a shell has scripts and nearly no text', async () => {
  const shell = '<noscript>You need to enable JavaScript to run this app.</noscript><div id=root>Loading…</div>';
  const script = '<script src=app.js></script>';
  const pages = await Promise.all([shell + script, shell, STORY + script].map(pageOf));
  expect(pages.map((page) => page.looksLikeShell)).toEqual([true, false, false]);
});

test.each([
  ['/кот?q=кот&a=%20#я', 'windows-1251', '/кот?q=%EA%EE%F2&a=%20#я'],
  ['?q=图', 'gbk', '?q=%CD%BC'],
  ['?q=я', 'windows-1252', '?q=%26%231103%3B'],
  ['?q=я', 'utf-16le', '?q=я'],
  ['/a#?я', 'koi8-r', '/a#?я'],
])('%s on a page in %s is sent as %s', (href, charset, sent) => {
  expect(encodeQueryAsPage(href, charset)).toBe(sent);
});
