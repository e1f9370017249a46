import { decodeHTML } from 'entities/decode';
import fc from 'fast-check';
import { marked } from 'marked';
import { describe, expect, test } from 'vitest';
import convertPage from '../../../services/cleaner/markdown/convert-page.ts';
import { sectionsOfPdf } from '../../../services/cleaner/markdown/from-text.ts';
import { readPage } from '../../../services/cleaner/read/read-page.ts';
import type { SiteRule } from '../../../shared/config/site-rules.ts';
import { encodeRecord } from '../../../shared/warc/raw-batch.ts';

const URL = 'https://example.org/docs/page.html';

async function convert(
  source: string | Buffer,
  { contentType = 'text/html', sites = [] as SiteRule[], hasHung = false } = {},
) {
  const file = { id: URL, url: URL, contentType, body: Buffer.from(source) };
  const document = { id: URL, url: URL, ...(await readPage(file, sites)).content };
  const raw = await encodeRecord({ kind: 'file', version: 1, ...file });
  const setAside = new Map(hasHung ? [[0, 'hung']] : []);
  const progress = new Int32Array(new SharedArrayBuffer(4));
  return { ...(await convertPage({ document, raw, sites, setAside, progress })), text: document.text };
}

/** What follows the page's heading. */
async function markdownOf(html: string): Promise<string> {
  return (await convert(`<main><h1>T</h1>${html}</main>`)).markdown.slice('# T\n\n'.length, -1);
}

test.each([
  ['headings lose their permalinks', '<h2 id=a><a href=#a>Use</a> <code>x</code><a href=#a>¶</a></h2>', '## Use `x`'],
  [
    'emphasis',
    '<p>A <b>bold </b>and <i>slanted</i> m<sup>2</sup><br>line',
    'A **bold** and *slanted* m<sup>2</sup>  \nline',
  ],
  ['emphasis that CommonMark cannot write', '<p>a<b>(b)</b>c', 'a(b)c'],
  ['an unclosed style ends with its block', '<p><b>one<p>two', '**one**\n\ntwo'],
  ['names and brackets stay as they are', '<p>work_mem a[0] 2 * 3 &lt; 7 R&amp;D', 'work_mem a[0] 2 * 3 < 7 R&D'],
  ['text stays text', '<p>1. &lt;img src=x&gt; [a](b) *c*<p># d', '1\\. \\<img src=x> [a]\\(b) \\*c\\*\n\n\\# d'],
  ['code with backticks', '<p>Use <code>`a`</code><code>b</code>', 'Use `` `a`b ``'],
  [
    'links are absolute',
    '<p>See <a href="../a b.html#c">one</a>, <a href="javascript:go()">two</a> and <a href="//u:p@other.org/x)">three</a> for all the rest',
    'See [one](https://example.org/a%20b.html#c), two and [three](https://other.org/x%29) for all the rest',
  ],
  [
    'images with a description',
    '<p>Before</p><figure><img src=a.png alt="A chart"></figure><p>After <img src=b.png><img src="data:," alt=c>',
    'Before\n\n![A chart](https://example.org/docs/a.png)\n\nAfter',
  ],
  ['lists', '<ol start=9><li>a<ul><li>b<li>c</ul><li>d</ol>', '9. a\n   - b\n   - c\n10. d'],
  [
    'definition lists',
    '<dl><dt>f(<em>x</em>)<dd><p>Does it.<dl><dt><code>x</code><dd>A number</dl></dl>',
    '- **f(x)**\n\n  Does it.\n\n  - **`x`**\n\n    A number',
  ],
  ['quotations', '<blockquote><p>a<p>b</blockquote>', '> a\n>\n> b'],
  [
    'tables with empty and spanning cells',
    '<table><caption>Fees</caption><tr><th><th colspan=2>Cost<tr><td rowspan=2>a|b<td><td><p>1<p>2<tr><td>3<td><pre>x\ny</pre></table>',
    'Fees\n\n|  | Cost |  |\n| --- | --- | --- |\n| a\\|b |  | 1<br>2 |\n|  | 3 | `x`<br>`y` |',
  ],
  ['a table that lays a page out', '<table><tr><td><h2>a</h2><td>b<tr><td>c<td>d</table>', '## a\n\nb\n\nc\n\nd'],
  [
    'code keeps its white space',
    '<pre>\nif a &lt; b:\r\n\n\t<b>go</b>\x1b<br>```\n</pre>',
    '````\nif a < b:\n\n\tgo\n```\n````',
  ],
  [
    'code in lines with numbers',
    '<pre><div><span class=lineno>1</span>a</div><div><span class=lineno>2</span>  b</div></pre>',
    '```\na\n  b\n```',
  ],
  ['code in a list', '<ul><li>Run<pre>a\n\nb</pre></ul>', '- Run\n\n  ```\n  a\n\n  b\n  ```'],
])('%s', async (_name, html, markdown) => {
  expect(await markdownOf(html)).toBe(markdown);
});

test.each([
  ['<pre><code class="hljs language-c++">x</code></pre>', 'c++'],
  ['<div class="highlight-python notranslate"><div class=highlight><pre>x</pre></div></div>', 'python'],
  ['<div class=highlight-sql><table><tr><td class=linenos><pre>1</pre><td><pre>x</pre></table></div>', 'sql'],
  ['<div class="highlight highlight-source-js"><pre>x</pre></div>', 'js'],
  ['<pre data-language=Go>x</pre>', 'go'],
  ['<pre class="rust rust-example-rendered">x</pre>', 'rust'],
  ['<div class=highlight-none><pre>x</pre></div>', ''],
  ['<pre data-lang="a`\nb">x</pre>', ''],
])('the language of %s', async (html, language) => {
  expect(await markdownOf(html)).toBe(`\`\`\`${language}\nx\n\`\`\``);
});

describe('the main content', () => {
  const page = `<title>Tides</title><base href="/v2/"><nav><img src=logo.png alt=Logo><a href=/>Home</a></nav>
    <main><p>High water, <span hidden>never</span> as <a href=t>told</a>.<p class=ad-free>Low water</main>
    <div id=extra><h2 id=fees>Fees</h2>Ten pounds<span class=x>!</span></div><footer>Imprint</footer>`;

  test('is what the index has', async () => {
    const { markdown } = await convert(page.replace('<main>', '<main data-crawldex-main>'));
    expect(markdown).toBe('# Tides\n\nHigh water, as [told](https://example.org/v2/t).\n\nLow water\n');
  });

  test('follows a site rule', async () => {
    const { markdown, sections } = await convert(page, { sites: [{ match: '*', content: '#extra', drop: '.x' }] });
    expect(markdown).toBe('## Fees\n\nTen pounds\n');
    expect(sections).toEqual([{ offset: 0, title: 'Fees', anchor: 'fees', level: 2 }]);
  });

  test('is whole however deep it lies', async () => {
    expect(await markdownOf(`${'<div><span>'.repeat(6000)}deep`)).toBe('deep');
  });

  test('comes from the text if the markup has hung a thread', async () => {
    const { markdown } = await convert('<h1>A</h1><p><b>b</b><h2>C</h2>', { hasHung: true });
    expect(markdown).toBe('# A\n\nb\n\n## C\n');
  });

  test('renders as the same text, whatever the markup', async () => {
    const tags = 'p div b em del code pre h2 ul ol li dl dt dd blockquote table tr td sup'.split(' ');
    const token = fc.oneof(
      fc.constantFrom(...tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`]), '<br>', '<a href=/x>', '</a>'),
      fc.constantFrom(...'a é 中 1 . ) ( [ ] ! * _ ` ~ # - + = : \\ &amp; &lt; &gt; amp; ---'.split(' '), ' ', '\n'),
    );
    const letters = (text: string) => text.replace(/\s/g, '');
    const property = fc.asyncProperty(fc.array(token, { maxLength: 25, size: 'max' }), async (tokens) => {
      const { markdown, text } = await convert(`<body data-crawldex-main><h1>T</h1>${tokens.join('')}`);
      // marked misreads a link around code that has a backtick.
      fc.pre(!/\[.*``.*\]\(/.test(markdown));
      const shown = decodeHTML((await marked.parse(markdown)).replace(/<[^>]*>/g, ''));
      expect(letters(shown), markdown).toBe(letters(text));
    });
    await fc.assert(property, { seed: 17, numRuns: 1000 });
  });
});

test('sections lead to their lines', async () => {
  const { markdown, sections } = await convert('<h1>Ü</h1><p>😀<dl><dt id=os.stat>os.stat(p)<dd>x</dl><h2 id=b>B</h2>');
  expect(sections.map(({ offset, anchor }) => [anchor, markdown.slice(offset).split('\n')[0]])).toEqual([
    [null, '# Ü'],
    ['os.stat', '- **os.stat(p)**'],
    ['b', '## B'],
  ]);
});

test('Markdown gets absolute links, and plain text a fence', async () => {
  const source = '---\ntitle: T\n---\nSee [b](b.md).\n\n```js\nx\n```\n';
  expect((await convert(source, { contentType: 'text/markdown' })).markdown).toBe(
    '# T\n\nSee [b](https://example.org/docs/b.md).\n\n```js\nx\n```\n',
  );
  const notes = Buffer.from('Café\r\n\r\n  *b*', 'latin1');
  expect((await convert(notes, { contentType: 'text/plain; charset=latin1' })).markdown).toBe(
    '# Café\n\n```\nCafé\n\n  *b*\n```\n',
  );
});

test("a PDF's headings are not taken from its table of contents", () => {
  const text = 'Tides . . . 2\n1 Tides\nTides rise.\n1.1 Neaps';
  const pdf = { text, headings: ['Tides', 'Missing', '1.1 Neaps'], anchors: [{ offset: 14, id: 'page=2' }] };
  expect(sectionsOfPdf(pdf)).toMatchObject([
    { offset: 14, title: '1 Tides', level: 2 },
    { offset: 14, anchor: 'page=2' },
    { offset: 34, title: '1.1 Neaps', level: 3 },
  ]);
});
