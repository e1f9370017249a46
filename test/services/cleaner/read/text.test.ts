import { describe, expect, test } from 'vitest';
import { contentOf, pageOf, read, STORY } from './pages.ts';

describe('text as a reader sees it', () => {
  test.each([
    ['<h1>a</h1><dl><dt>b<dd>c</dl><table><tr><td>d<td>e</table><p>f<br>g</br>h<hr>i', 'a\nb\nc\nd\ne\nf\ng\nh\ni'],
    [
      '<b>S</b>and<i>pi<wbr>per</i> turn&shy;stone red\u200bshank god<!-- -->wit',
      'Sandpiper turnstone redshank godwit',
    ],
    [
      'grey&nbsp;heron\xa0 \t&ndash; &lt;b&gt; &amp;amp; &#x1F600; &#151; &copy 1 < 2 R&D',
      'grey heron – <b> &amp; 😀 — © 1 < 2 R&D',
    ],
    ['<pre>if a:\r\n\n  b()</pre>one\ntwo', 'if a:\nb()\none two'],
    ['<a href=a>Home</a><a href=b>About</a> tide<sup><a href=#n>1</a></sup> 1<sup>st</sup>', 'Home About tide 1 1st'],
    ['<x-card>one</x-card><x-card>two</x-card>', 'one two'],
    ['<ruby>漢<rt>kan</rt>字<rp>(<rt>ji</ruby>です', '漢字です'],
    ['a<script>x</script><style>y</style><template><p>z<template></template>z</template>b', 'ab'],
    ['<template shadowrootmode=open>shown</template>', 'shown'],
    ['<svg><title>icon</title><path/></svg>a<svg/>b<svg><g><p>c', 'a b\nc'],
    ['<title>Open<p>the rest', 'the rest'],
    ['<script src=a.js /><p>the rest', 'the rest'],
    ['<p>in</p></body></html>after', 'in\nafter'],
  ])('%s', async (html, text) => {
    expect((await contentOf(html)).text).toBe(text);
  });

  test('XHTML has empty elements and CDATA', async () => {
    const xhtml =
      '<html><head><title/><script src="a"/></head><body><nav/><p><![CDATA[a <b> &amp;]]></p><script>x</script></body></html>';
    expect((await read(xhtml, 'application/xhtml+xml')).content.text).toBe('a <b> &amp;');
  });
});

describe('the three classes', () => {
  const wordsOf = async (html: string) => {
    const { text, otherText } = await contentOf(html);
    return `${text}\n${otherText}`;
  };

  test('boilerplate is dropped, its links are kept, and the rest is other text', async () => {
    const { content, hrefs } = await pageOf(`<header>a</header><nav><a href=/n>b</a></nav><div role=navigation>c</div>
      <noscript>Please enable JavaScript</noscript><p data-pagefind-ignore><a href=/i>d</a></p>
      <main><p>${STORY}<span data-crawldex-ignore>e</span></p><div hidden>Second tab</div><img alt="A chart"></main>
      <div>Open on Sundays</div><footer><p>f</p><div><img alt=g></div></footer>`);
    expect(content).toMatchObject({ text: STORY, otherText: 'Second tab\nOpen on Sundays\nA chart' });
    expect(hrefs).toEqual(['/n', '/i']);
  });

  test.each([
    '<nav><a href=/>menu</a><h1>heron</h1><p>text<footer>menu</footer>',
    '<nav><ul><li><a href=/>menu</a></ul><p>heron',
    '<header><a href=/>menu</a><main>heron</main>',
    '<header><a href=/>menu</a><main>heron</main></header>',
    '<header><nav>menu</nav><p>heron</p></header><footer>menu</footer>',
    `<header><p>heron ${STORY} ${STORY}</p></header><p>2026</p>`,
    '<header>menu</header><article><header>heron</header>text</article>',
    '<section>text<footer>heron</footer></section><footer>menu</footer>',
    '<header>menu</header><div><header class="entry-header">heron</header>text</div>',
    '<noscript><p>heron</p></noscript><nav>menu</nav>',
  ])('content is saved from %s', async (html) => {
    const words = await wordsOf(html);
    expect(words).toContain('heron');
    expect(words).not.toContain('menu');
  });

  test('an article is told from what stands around it, though comments outweigh it', async () => {
    const { text, otherText } =
      await contentOf(`<div class="page with-sidebar"><h1>Tides</h1><div><p>${STORY}<p>${STORY}
      <div class="share-bar">Share this</div><p><a href=/next>Read about the weir</a></div>
      <div id="comments">${`<p>I agree. ${STORY}`.repeat(9)}</div><aside><p>${STORY}</aside><div>Printed in Hull</div></div>`);
    expect(text).toBe(`Tides\n${STORY}\n${STORY}`);
    expect(otherText).toMatch(/^Share this\nRead about the weir\nI agree.*Printed in Hull$/s);
  });

  test('a manual keeps its code, tables, lists of links and sections of any name', async () => {
    const { otherText } =
      await contentOf(`<div class=navheader>Prev</div><div><h1>Syntax</h1><ul><li><a href=#a>Contents</a></ul>
      <div>${`<p>${STORY}`.repeat(9)}</div><section id=comments><h2>Comments</h2><pre># like this, to the end of the line</pre></section>
      <div class=sidebar>A tip</div><table><tr><td>1<td><code>tide(level, when)</code></table></div>`);
    expect(otherText).toBe('Prev');
  });

  test('a page that is hidden until scripts run is still main content', async () => {
    expect((await contentOf(`<div style="display: none"><p>${STORY}</div>`)).text).toBe(STORY);
  });
});

test('headings have anchors at their offsets', async () => {
  const { text, headings, anchors } =
    await contentOf(`<div id=root><h1>Ёж 😀</h1><h2 id="a&amp;b">One<a href=#x>¶</a></h2>x
    <section id=two><span id=old></span><h2>Two</h2></section><a name=three></a><h3>Three</h3><h3><span id=four>Four</span></h3>
    <p id=no>x</p><h3>Five</h3><dl><dt id=six>six()</dl></div>`);
  expect(headings).toEqual(['Ёж 😀', 'One', 'Two', 'Three', 'Four', 'Five', 'six()']);
  const places = anchors.map(({ id, offset }) => `${id} ${text.slice(offset).split('\n')[0]}`);
  expect(places).toEqual(['a&b One', 'two Two', 'three Three', 'four Four', 'six six()']);
});

// Any of these would outlast the test's timeout if it cost quadratic time.
test.each([
  ['nested blocks', '<div>'.repeat(300_000)],
  ['nested inline elements', '<b><code>'.repeat(200_000)],
  ['nested tables', '<table><tr><td>x '.repeat(100_000)],
  ['nested boilerplate', `${'<nav><aside class=ad>x'.repeat(100_000)}<main>`],
  ['stray end tags', '<div><li>'.repeat(2000) + '</p></span></h1></ul>'.repeat(100_000)],
  ['attributes', `<p ${Array.from({ length: 300_000 }, (_, n) => `a${n}=b`).join(' ')}>`],
  ['open titles', '<title>x<iframe>'.repeat(100_000).concat('<p>')],
  ['scripts with open comments', '<script><!--</script>'.repeat(100_000)],
  ['ampersands', '&a'.repeat(200_000)],
  [
    'white space in a refresh',
    `<meta http-equiv=refresh content="1${' '.repeat(500_000)}"><p style="display${' '.repeat(500_000)}">`,
  ],
])('absurd %s are read to the end', async (_, html) => {
  const { text, otherText } = await contentOf(`${html} heron`);
  expect(`${text} ${otherText}`.includes('heron')).toBe(true);
});

test('code that opens a paragraph heads an entry', async () => {
  const html = '<p><code>lo_read</code> (fd)</p><p>Call <code>lo_open</code></p><p><a href=x><code>lo_close</code></a>';
  expect((await contentOf(html)).headings).toEqual(['lo_read']);
});

test('an entry of a back-of-book index is no heading', async () => {
  const entry =
    '<dt id=a>tide, <a href=tides.html>Reading tide tables</a><dt id=b>ebb(level)<dd>The falling water of a tide.';
  expect((await contentOf(`<main><dl>${entry}</dl></main>`)).headings).toEqual(['ebb(level)']);
});
