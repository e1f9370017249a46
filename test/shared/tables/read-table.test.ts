import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTable } from '../../../shared/tables/read-table.ts';
import { RowSplitter } from '../../../shared/tables/split-rows.ts';
import { scanFile } from '../../../shared/text-files/read-lines.ts';
import { collect, fileWith } from '../text-files/files.ts';

async function read(content, mayLackHeader = false) {
  const meaningOf = (heading) => ['name', 'note'].find((name) => name === heading);
  const { columns, rows } = await readTable(scanFile(fileWith(content), {}), { meaningOf, mayLackHeader });
  const shown = (row) => (row.hasOpenQuote ? `${row.number}: quote` : (row.cells ?? `${row.number}: ${row.reason}`));
  return [columns, ...(await collect(rows)).flat().map(shown)];
}

test.each([
  'name,note\na,"1,5"\nb,c',
  'name;note\r\na;1,5\r\n;\r\n\r\nb;c\r\n',
  'sep=!\nname!note\na!1,5\nb!c',
  'Prices, 2024;\nname;Smith\n\n name ; "note" \na;1,5\nname;note\nb;c',
  '| name | note |\n|---|:---:|\n| a | 1,5 |\n| b | c |'.replace(/^\||\|$/gm, ''),
  'name~note\na~1,5\nb~c',
  Buffer.from('\ufeffname\tnote\r\na\t1,5\r\nb\tc', 'utf16le'),
])('table %# is read', async (content) => {
  expect(await read(content)).toEqual([
    ['name', 'note'],
    ['a', '1,5'],
    ['b', 'c'],
  ]);
});

test('every column gets a name of its own', async () => {
  expect((await read('name,,name,name 2\n1,2,3,4'))[0]).toEqual(['name', 'column 2', 'name 2', 'name 2 2']);
  expect(await read('a;b\nc;d', true)).toEqual([
    ['column 1', 'column 2'],
    ['a', 'b'],
    ['c', 'd'],
  ]);
});

test('a value that is a known heading does not make its row the header', async () => {
  expect((await read('x,y\na,b\nnote,c'))[0]).toEqual(['x', 'y']);
});

test('a wrong quote or a cell too many spoils only its row', async () => {
  expect((await read('name,note\na,"open\nb,12" disk\nc,d,e\nf,"say \\"hi\\", ok"')).slice(1)).toEqual([
    '2: quote',
    ['b', '12" disk'],
    '4: it has 3 columns, not 2',
    ['f', 'say "hi", ok'],
  ]);
  expect((await read('name\tnote\na\t"open\nb\t12"')).slice(1)).toEqual([
    ['a', '"open'],
    ['b', '12"'],
  ]);
});

test('quoted cells come back as they were written, wherever batches are cut', () => {
  const cell = fc.string({ unit: fc.constantFrom('a', '"', ',', '\n', ' ', '\\'), maxLength: 6 });
  const tables = fc.array(fc.array(cell, { minLength: 1, maxLength: 3 }), { minLength: 1 });
  const property = fc.property(tables, fc.nat(20), (rows, cut) => {
    const written = rows.map((row) => row.map((text) => `"${text.replaceAll('"', '""')}"`).join()).join('\n');
    const lines = written.split('\n').map((text, at) => ({ text, number: at + 1 }));
    const splitter = new RowSplitter(',');
    const found = [...splitter.read(lines.slice(0, cut)), ...splitter.read(lines.slice(cut), true)];
    expect(found.map((row) => row.cells)).toEqual(rows.map((row) => row.map((text) => text.trim())));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
