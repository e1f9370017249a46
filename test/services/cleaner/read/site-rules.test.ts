import { expect, test } from 'vitest';
import { htmlToPage, UnreadableError } from '../../../../services/cleaner/read/read-page.ts';
import { checkSiteRules } from '../../../../shared/config/check-site-rules.ts';
import { UsageError } from '../../../../shared/errors/errors.ts';
import { STORY } from './pages.ts';

const HTML = `<title>Shop</title><header><span class=name>Kettle</span></header><p>${STORY}</p>
  <div class=offer><b class=price>9 &euro;</b><div class=ad><a href=/ad>Buy more</a></div></div>
  <ul><li>steel<br>lid<li>red</ul><a href="mailto:a@b" data-Sku="K 1">Write</a>`;
const FIELDS = { price: '.price', traits: 'li', sku: 'a[href="mailto:a@b"]@data-Sku', none: 'video' };
const RULES = [
  { match: 'https://shop.example/*', content: '.name, .offer', drop: '.ad, ul', fields: FIELDS },
  { match: '*.example/*', content: '#missing' },
];

test('the first matching rule chooses content, drops text but not links, and keeps fields', async () => {
  const { content, hrefs } = await htmlToPage(HTML, 'https://shop.example/kettle', RULES);
  expect(content).toMatchObject({ title: 'Shop', text: 'Kettle\n9 €', otherText: `${STORY}\nWrite` });
  expect(content.fields).toEqual({ price: '9 €', traits: ['steel lid', 'red'], sku: 'K 1' });
  expect(hrefs).toContain('/ad');
});

test('a page where the selector finds nothing is read as usual', async () => {
  const { markup: _, ...usual } = await htmlToPage(HTML, null, RULES);
  expect(await htmlToPage(HTML, 'https://blog.example/', RULES)).toMatchObject(usual);
});

test('a page too deep for a tree is refused', async () => {
  await expect(htmlToPage('<span>'.repeat(30_000), 'https://shop.example/', RULES)).rejects.toThrow(UnreadableError);
});

test('bad selectors are named', async () => {
  await checkSiteRules(RULES);
  for (const selector of ['p[', ':nope', '', 'video :nope']) {
    await expect(checkSiteRules([{ match: '*', drop: selector }])).rejects.toThrow(UsageError);
  }
  await expect(checkSiteRules([{ match: '*', fields: { a: '@href' } }])).rejects.toThrow(
    'fields.a has the bad CSS selector',
  );
});
