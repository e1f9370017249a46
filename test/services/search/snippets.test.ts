import { expect, test } from 'vitest';
import type { Document } from '../../../shared/messages/document.ts';
import { DEFINITION_LEVEL } from '../../../shared/messages/sections.ts';
import { useIndexes } from './indexes.ts';

const index = useIndexes();
const filler = (sentences: number) => 'Nothing happens around here today. '.repeat(sentences);

async function hitOf(document: string | Partial<Document>, query: string) {
  const [hit] = (await (await index([document])).searcher.search(query)).hits;
  return { ...hit, marked: hit.highlights.map((range) => hit.snippet.slice(...range)) };
}

test('a short text is shown whole', async () => {
  const hit = await hitOf('Printed tide tables are sold here.', 'tide table');
  expect(hit).toMatchObject({
    snippet: 'Printed tide tables are sold here.',
    highlights: [
      [8, 12],
      [13, 19],
    ],
  });
});

test.each([
  ['en', '😀 The  <b>tides</b>\n\n turn', 'tide turning', ['tides', 'turn']],
  ['fr', 'Un cafe\u0301 à l’école', 'café ecole', ['cafe\u0301', 'école']],
  ['de', 'Die Straße ist groß', 'strasse gross', ['Straße', 'groß']],
  ['tr', 'İİİ İstanbul güzel', 'güzel istanbul', ['İstanbul', 'güzel']],
  ['ru', 'Ёлки стоят в лесу', 'елка лес', ['Ёлки', 'лесу']],
  ['zh', '𠮷野家出售潮汐表，中华人民共和国印制', '潮汐 共和国', ['潮汐', '共和国']],
  ['ja', '東京タワーへ行きます', 'タワー', ['タワー']],
  ['en', 'Set max_wal_size or the size', 'max_wal_size', ['max_wal_size']],
  ['en', 'A tide and a low tide', '"low tide"', ['low', 'tide']],
  ['en', 'Harbours and harpoons', 'har* -moon', ['Harbours', 'harpoons']],
])('highlights in %s: %s', async (lang, text, query, marked) => {
  expect((await hitOf({ lang, text }, query)).marked).toEqual(marked);
});

test('a word far into a paragraph that opens with a name is in the snippet', async () => {
  const text = `Gauge ${filler(30)}It shows the tide.`;
  const hit = await hitOf(
    { text, sections: [{ offset: 0, title: 'Gauge', anchor: null, level: DEFINITION_LEVEL }] },
    'tide',
  );
  expect(hit.marked).toEqual(['tide']);
});

test('function words are marked only inside a phrase, or where the query has no other words', async () => {
  const page = { lang: 'en', title: 'The height of the tide', text: 'The table gives the height of the tide.' };
  const hit = await hitOf(page, 'height of the tide');
  expect(hit.marked).toEqual(['height', 'tide']);
  expect(hit.titleHighlights.map((range) => hit.title.slice(...range))).toEqual(['height', 'tide']);
  expect((await hitOf(page, '"of the tide"')).marked).toEqual(['of', 'the', 'tide']);
  expect((await hitOf(page, 'of')).marked).toEqual(['of']);
});

test('takes the passage with most of the words, from the start of its sentence to the end of a word', async () => {
  const text = `A tide, a tide, a tide. ${filler(900)}We sell a table for each tide. ${filler(50)}`;
  const { snippet, marked } = await hitOf(text, 'tide table');
  expect(marked).toEqual(['table', 'tide']);
  expect(snippet).toMatch(/^… We sell a table.* …$/);
  expect(snippet.length).toBeLessThanOrEqual(244);
  expect(text).toContain(` ${snippet.slice(2, -2)} `);
});

test('cuts at whole words wherever the match lies', async () => {
  const words = Array.from({ length: 150 }, (_, at) => `w${at}${'x'.repeat(at % 17)}`);
  const { searcher } = await index([words.join(' ')]);
  for (const word of words) {
    const [{ snippet, highlights }] = (await searcher.search(word)).hits;
    expect(` ${words.join(' ')} `).toContain(` ${snippet.replace(/^… | …$/g, '')} `);
    expect(highlights.map((range) => snippet.slice(...range))).toEqual([word]);
    expect(snippet.length).toBeGreaterThan(100);
  }
});

test('a long text with no spaces is cut too', async () => {
  const { snippet, marked } = await hitOf(
    { lang: 'zh', text: `${'今天天气很好'.repeat(200)}潮汐${'明天下雨'.repeat(200)}` },
    '潮汐',
  );
  expect(marked).toEqual(['潮汐']);
  expect(snippet.length).toBeLessThanOrEqual(240);
});

test('links to the heading above the match', async () => {
  const text = `Intro\n${filler(30)}\nMarées\nThe tide is high.\nEnd\nSand.`;
  const anchors = [
    { offset: text.indexOf('Marées'), id: 'marées 1' },
    { offset: text.indexOf('End'), id: 'end' },
  ];
  const page = { url: 'https://example.org/a', title: 'Sea', text, anchors };
  expect((await hitOf(page, 'tide')).link).toBe('https://example.org/a#mar%C3%A9es%201');
  expect((await hitOf(page, 'intro')).link).toBe('https://example.org/a');
  expect(await hitOf(page, 'sea')).toMatchObject({
    link: 'https://example.org/a',
    snippet: expect.stringMatching(/^Intro Nothing/),
    marked: [],
  });
});

test('shows other text only where the main text lacks the words', async () => {
  const page = { text: 'Sand and sun.', otherText: 'Sun over the tide.' };
  expect((await hitOf(page, 'sun')).snippet).toBe('Sand and sun.');
  expect(await hitOf(page, 'tide')).toMatchObject({ snippet: 'Sun over the tide.', marked: ['tide'] });
  expect((await hitOf({ title: 'Tide', description: 'A page.' }, 'tide')).snippet).toBe('A page.');
});
