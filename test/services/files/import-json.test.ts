import { expect, test } from 'vitest';
import { fileWith } from '../../shared/text-files/files.ts';
import { importAll } from './imports.ts';

const json = (content, options?) => importAll(fileWith(content, 'a.json'), options);
const POT = '{"id":1,"title":"Pot","text":"Red"}';

test.each([
  '[{"Id":1,"TITLE":"Pot","Text":"Red"}]',
  '{"id":1,"name":"Pot","body":"<p>Red</p>"}',
  `{"items":[${POT}]}`,
  `{"title":"Feed","links":[{"rel":"next"}],"data":{"posts": [\n${POT}\n]}}`,
  `{"total":1,\n"items":[${POT}]}`,
  '// export\n[{"id":1,"title":"Pot","text":"Red",},]',
])('%j is read', async (content) => {
  expect(await json(content)).toMatchObject({ problems: [], warnings: [] });
  expect((await json(content)).documents).toEqual([{ id: '1', title: 'Pot', text: 'Red' }]);
});

test('a document with exact keys keeps all its fields, and is no wrapper', async () => {
  const fields = { name: 'Pot', sku: 'x', reviews: [{ id: 2, text: 'Good' }] };
  expect((await json(JSON.stringify({ url: 'https://a.test/', text: '<b>a</b>', ...fields }))).documents).toEqual([
    { id: 'https://a.test/', url: 'https://a.test/', title: 'Pot', text: '<b>a</b>', fields },
  ]);
});

test('a map names keys and paths, and one that no record has is told', async () => {
  const map = { id: 'key', title: 'title.rendered', text: 'nots' };
  const { documents, warnings } = await json('{"Key":1,"title":{"rendered":"Pot"}}', { map });
  expect(documents).toEqual([{ id: '1', title: 'Pot', fields: { title: { rendered: 'Pot' } } }]);
  expect(warnings).toEqual([expect.stringContaining('no record has the key "nots"')]);
});

test.each([
  [`{"a":[${POT}],"b":[${POT}]}`, 'several lists (a, b)'],
  ['{"a":[{"title":"Pot"}]}', 'line 1, a[0]: the document has no "id"'],
  ['{"id":1,"x":2}', '--map text=KEY'],
])('%s is told', async (content, message) => {
  expect((await json(content)).problems).toEqual([expect.stringContaining(message)]);
});

test('NaN is no value, and a stray byte loses no record', async () => {
  const [before, after] = ['[{"id":1,"text":"NaN café', '","a":NaN,"b":[-Infinity]},{"id":2,"text":"thé"}]'];
  const { documents, warnings } = await json(Buffer.concat([Buffer.from(before), Buffer.of(0xeb), Buffer.from(after)]));
  expect(documents).toEqual([
    { id: '1', text: 'NaN café\ufffd', fields: { b: [null] } },
    { id: '2', text: 'thé' },
  ]);
  expect(warnings).toEqual([expect.stringContaining('not UTF-8'), expect.stringMatching(/NaN is not JSON.*\(2\)/)]);
});

test('dates are read in any form that is clear, and the others are counted', async () => {
  const dates = ['13 Feb 2024', 'soon', null, '', 'later'];
  const { documents, warnings } = await json(JSON.stringify(dates.map((date, id) => ({ id, text: 'a', date }))));
  expect(documents.map(({ date, fields }) => date ?? fields?.date)).toEqual([
    '2024-02-13',
    'soon',
    undefined,
    undefined,
    'later',
  ]);
  expect(warnings).toEqual([expect.stringMatching(/"soon" cannot be read.*\(2\)/)]);
});
