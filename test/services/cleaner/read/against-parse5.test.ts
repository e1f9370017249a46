import { load } from 'cheerio';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contentOf, pageOf } from './pages.ts';

const RUNS = { seed: 4, numRuns: 1500 };
const soupOf = (pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' }).map((parts) => parts.join(''));
const squeezed = (text: string) => text.replace(/[\s\xad]/g, '');

// biome-ignore format: a list of pieces
const PIECES = [
  '<', '>', '</', '/', '/>', '=', '"', "'", ' ', '\n', '<!--', '-->', '--!>', '-', '<!', '<?', '<!doctype html>', '<![CDATA[', ']]>',
  '<p>', '</p>', '<DIV>', '</div>', '<b', '<br>', '</b>', '<li>', '<a href=', '<A HREF="', "<a title='>' href='", '</a>', ' href=z',
  'x', 'ё', '😀', '&amp;', '&amp', '&lt;', '&notin;', '&notit;', '&copy=', '&#x41;', '&#150;', '&#0;', '&nbsp;', '&shy;', '&', ';',
  '<script>a<b</script>', '<style>p{}</STYLE >', '<script><!--<script></script>--></script>', '<script><!--</script>',
];

test('any soup of markup has the text and links that the standard parser finds', async () => {
  const property = fc.asyncProperty(soupOf(PIECES), async (soup) => {
    // A piece that lands inside a tag can leave a script open, which is read differently on purpose.
    const html = `<body data-crawldex-main>${soup}"'>--></script></style>.`;
    // htmlparser2 ends an end tag at its first `>`, even inside the quotes of an attribute, which has no place there.
    fc.pre(!/<\/[a-z][^>]*=\s*["']/i.test(html));
    const $ = load(html);
    $('script, style').remove();
    const hrefs = $('a[href]')
      .toArray()
      .map((link) => link.attribs.href.replace(/^[ \n]+|[ \n]+$|\n/g, '').split('#')[0]);
    const page = await pageOf(html);
    expect(squeezed(page.content.text)).toBe(squeezed($('body').text()));
    expect(new Set(page.hrefs)).toEqual(new Set(hrefs.filter(Boolean)));
  });
  await fc.assert(property, RUNS);
});

const elements = (names: string) => names.split(' ').flatMap((name) => [`<${name}>`, `</${name}>`]);
const numberWords = (soup: string) => {
  let count = 0;
  return soup.replaceAll('@', () => ` w${count++} `);
};
const wordsIn = (text: string) => (text.match(/w\d+/g) ?? []).sort();

// Apart, since a heading ends an open one here even from inside a span, where the standard nests them.
test.each(['span', 'h2 h3'])('an ignored element ends where the standard parser ends it, with %s', async (names) => {
  const pieces = [...elements(`div p li ul dl dd dt section blockquote ${names}`), '@', '@', '@'];
  const ignored = ['div', 'p', 'li', 'dd', ...names.split(' ')].map((name) => `<${name} data-crawldex-ignore>`);
  const property = fc.asyncProperty(soupOf([...pieces, ...ignored]).map(numberWords), async (html) => {
    const $ = load(html);
    $('[data-crawldex-ignore]').remove();
    const { text, otherText } = await contentOf(html);
    expect(wordsIn(`${text} ${otherText}`)).toEqual(wordsIn($('body').text()));
  });
  await fc.assert(property, RUNS);
});

test('outside declared boilerplate, no guess loses a word', async () => {
  const pieces = [
    ...elements(
      'div p a main article aside table tr td h1 pre button select option svg ruby rt figcaption noscript form',
    ),
    ...[
      '<div hidden>',
      '<span hidden>',
      '<div class="sidebar">',
      '<div id="comments">',
      '<a href="x">',
      '<img alt="@">',
    ],
    ...['@', '@', '@', `@${' long'.repeat(60)}`],
  ];
  const property = fc.asyncProperty(soupOf(pieces).map(numberWords), async (html) => {
    const { text, otherText } = await contentOf(html);
    expect(wordsIn(`${text} ${otherText}`)).toEqual(wordsIn(html));
  });
  await fc.assert(property, RUNS);
});
