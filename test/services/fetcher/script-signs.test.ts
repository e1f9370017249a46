import { expect, test } from 'vitest';
import { scriptSignsOf } from '../../../services/fetcher/render/script-signs.ts';

const OWN = '<script src="/app.js"></script>';
const PROSE = `<p>${'The lock keeper opens the upper gates at dawn. '.repeat(10)}</p>`;
const FRAME = `<nav>${'<a href="/a">A page of this site</a>'.repeat(30)}</nav>`;

function verdictOf(html: string, isSeed = false) {
  const signs = scriptSignsOf(Buffer.from(html), new URL('http://site/'), isSeed);
  return !signs ? 'plain' : signs.isShell ? 'shell' : 'doubtful';
}

test.each([
  ['shell', `<title>${PROSE}</title><noscript>${PROSE}</noscript><div id=root>Loading…</div>${OWN}`],
  ['shell', `<style>${'a{}'.repeat(20_000)}</style><!-- ${PROSE} --><my-app></my-app>${OWN}`],
  ['shell', `${FRAME}<main><div class="spinner"></div></main>${OWN}`],
  ['shell', `${FRAME}<div class="wide" data-ng-view></div>${OWN}`],
  ['doubtful', `${PROSE}<div hx-get="/fees" hx-trigger="load">Loading…</div>${OWN}`],
  ['plain', `${PROSE}<div hx-get="/fees" hx-trigger="click"></div>${OWN}`],
  ['doubtful', `${FRAME}<h1>News</h1><ul id="posts"></ul>${OWN}`],
  ['doubtful', `${PROSE}<div id="app" class="wide"></div>${OWN}`],
  ['doubtful', `<div id="main-nav"></div>${PROSE}${OWN}`],
  [
    'doubtful',
    `<p>You are being taken to the new address of this site in a moment</p><script>location.href = '/new'</script>`,
  ],
  ['plain', `${PROSE}<div id="comments"></div>${OWN}`],
  ['doubtful', `${FRAME}<main><h1>News</h1><ul id="posts"></ul></main>${OWN}`],
  ['plain', `${FRAME}<div id="hints"></div><main><h1>Contact</h1><p>Ring us.</p></main>${OWN}`],
  ['plain', `${FRAME}<h1>Contact</h1><p>Ring us.</p>${OWN}`],
  ['plain', '<div id="app"></div><script type="application/ld+json">{}</script>'],
  ['plain', `<meta http-equiv="refresh" content="0; url=/new"><script>location.replace('/new')</script>`],
])('a page is %s: %#', (verdict, html) => {
  expect(verdictOf(html)).toBe(verdict);
});

test("a seed that links nowhere is doubtful, unless its only scripts are other sites'", () => {
  const pages = [PROSE + OWN, PROSE + FRAME + OWN, `${PROSE}<script src="//counter.example/a.js"></script>`];
  expect(pages.map((html) => verdictOf(html, true))).toEqual(['doubtful', 'plain', 'plain']);
});
