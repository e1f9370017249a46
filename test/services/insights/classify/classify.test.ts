import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { predictLabels, testClassifier } from '../../../../services/insights/classify/apply.ts';
import { makeFolds } from '../../../../services/insights/classify/cross-validate.ts';
import { RowReader } from '../../../../services/insights/classify/row-reader.ts';
import { trainClassifier } from '../../../../services/insights/classify/train.ts';
import { loadClassifier } from '../../../../shared/classifier/model.ts';
import { fieldText } from '../../../../shared/classifier/row-fields.ts';
import { collect, fileWith } from '../../../shared/text-files/files.ts';
import { sharedData } from '../../../support/shared-data.ts';

const FIELDS = { label: 'topic', text: ['body'], features: [4096] };
const ROWS = ['goal match', 'match referee', 'goal referee', 'oven flour', 'flour butter', 'butter oven'].map(
  (body, at) => ({ topic: at < 3 ? 'sport' : 'food', body }),
);

test('cross-validation finds that the field of a word matters', async () => {
  const rows = Array.from({ length: 20 }, (_, at) =>
    at % 2 ? { way: 'up', from: 'valley', to: 'peak' } : { way: 'down', from: 'peak', to: 'valley' },
  );
  const { trials, model } = await trainClassifier(rows, { label: 'way', text: ['from', 'to'], features: [4096] });
  expect(trials[0]).toMatchObject({ prefix: true, accuracy: 1 });
  expect(trials.at(-1)).toMatchObject({ prefix: false, accuracy: 0.5 });
  expect(loadClassifier(model).classify({ from: 'valley', to: 'peak' })).toBe('up');
});

test('folds hold each row once, and each class in runs', () => {
  expect(makeFolds([[0, 1, 2, 3], [4, 5], [6]], 2)).toEqual([
    [[0, 1], [4], [6]],
    [[2, 3], [5], []],
  ]);
});

test('a schema decides the tokens, and is saved with the model', async () => {
  const schema = {
    analyzers: [{ name: 'exact', tokenizer: { type: 'whitespace' } }],
    fields: [{ name: 'body', analyzer: 'exact' }],
  };
  const rows = ['US', 'US', 'us', 'us'].map((body) => ({ topic: body === 'US' ? 'country' : 'pronoun', body }));
  const { model, trials } = await trainClassifier(rows, { ...FIELDS, analyzers: { stems: {}, exact: { schema } } });
  expect(trials[0].analyzer).toBe('exact');
  expect(['US', 'us'].map((body) => loadClassifier(model).classify({ body }))).toEqual(['country', 'pronoun']);
});

test('works out precision, recall and the confusion matrix', async () => {
  const classifier = loadClassifier((await trainClassifier(ROWS, FIELDS)).model);
  const rows = [
    ...ROWS.slice(1, 4),
    { topic: 'sport', body: 'oven' },
    { topic: 'art', body: 'goal' },
    { body: 'goal' },
  ];
  expect(await testClassifier(classifier, rows)).toEqual({
    rows: 5,
    badRows: 1,
    problems: [{ place: 'row 6', reason: 'it has no topic' }],
    accuracy: 0.6,
    macroF1: expect.closeTo(4 / 9),
    classes: [
      { label: 'art', precision: 0, recall: 0, f1: 0, support: 1 },
      { label: 'food', precision: 0.5, recall: 1, f1: 2 / 3, support: 1 },
      { label: 'sport', precision: 2 / 3, recall: 2 / 3, f1: 2 / 3, support: 3 },
    ],
    confusion: [
      [0, 0, 1],
      [0, 1, 0],
      [0, 1, 2],
    ],
  });
  expect(await collect(predictLabels(classifier, [{ id: 'x', body: 'goal' }, {}, { text: 'oven' }]))).toMatchObject([
    { id: 'x', label: 'sport' },
    { id: '3', label: 'food' },
  ]);
});

test.each([
  [{ label: 'topik' }, 'No row has the field "topik"; the first has: topic, body'],
  [{ text: ['body', 'bdy'] }, 'No row has the field "bdy"'],
  [{ text: ['topic'] }, 'cannot be both'],
  [{ where: { topic: 'art' } }, 'No row has topic=art'],
  [{ where: { split: 'train' } }, 'No row has the field "split"'],
  [{ where: { topic: 'food' } }, 'two labels or more'],
  [{ smoothing: [0] }, 'smoothing must be'],
  [{ folds: 1 }, 'folds must be'],
])('refuses %j', async (options, message) => {
  await expect(trainClassifier(ROWS, { ...FIELDS, ...options })).rejects.toThrow(message);
});

test('labels that differ only in how they are written give a warning', async () => {
  const rows = [{ topic: 'SPORT', body: 'goal' }, ...ROWS];
  const warnings = [{ place: 'row 1', reason: expect.stringContaining('"SPORT" and "sport" count as two classes') }];
  expect(await trainClassifier(rows, FIELDS)).toMatchObject({ labels: ['SPORT', 'food', 'sport'], warnings });
  const classifier = loadClassifier((await trainClassifier(ROWS, FIELDS)).model);
  expect(await testClassifier(classifier, rows.slice(0, 1))).toMatchObject({ warnings });
});

async function read(content: string | Buffer, fields = ['topic', 'body']) {
  const reader = new RowReader(fileWith(content), {}, fields);
  const rows = (await collect(reader.rows())).map((row) => fields.map((field) => fieldText(row, field)));
  return { rows, problems: reader.skipped.problems.map(({ place, reason }) => `${place.split(', ')[1]}: ${reason}`) };
}

test.each([
  '{"topic":1,"body":"\\"a\\", b"}\n\n{"fields":{"topic":"2"},"body":["c"]}',
  '[\n{"topic":1,"body":"\\"a\\", b"},\n{"topic":2,"body":"c"}]',
  '{"rows":[{"topic":1,"body":"\\"a\\", b"},{"topic":2,"body":"c"}]}',
  'topic,body\r\n1,"""a"", b"\r\n2,c\r\n',
  '\ufeffSurvey "2024\n\n" Topic ";BODY;\n1;"""a"", b";\n;;\n2;c;\n',
  'topic\tbody\n1\t"a", b\n2\tc\n',
  gzipSync('body,topic\n"""a"", b",1\nc,2'),
])('reads the rows of %j', async (content) => {
  expect(await read(content)).toEqual({
    rows: [
      ['1', '"a", b'],
      ['2', 'c'],
    ],
    problems: [],
  });
});

test('reads columns by number, and names the lines of bad rows', async () => {
  expect((await read('1,"a\nb"\n2,c\n', ['1', '2'])).rows).toEqual([
    ['1', 'a\nb'],
    ['2', 'c'],
  ]);
  expect((await read('topic,body\n1,"a\nb"\n2,c,d\n')).problems).toEqual(['line 4: it has 3 columns, not 2']);
  expect((await read('{"topic":1}\n7\n')).problems).toEqual(['line 2: not a JSON object']);
  await expect(read('topic,body\n1,a\n2,"b\n3,c\n')).rejects.toThrow(/line 3 .*quote/);
});

const data = sharedData('newsgroups');
test.skipIf(!data)('reaches 0.83 on 20 Newsgroups with the settings that the default grid chooses', async () => {
  const file = `${data}/20news-bydate.jsonl.gz`;
  const grid = {
    analyzers: { words: { stemming: false } },
    features: [2 ** 20],
    prefix: [true],
    smoothing: [0.01],
    folds: 2,
  };
  const { model } = await trainClassifier(file, {
    label: 'group',
    text: ['subject', 'body'],
    where: { split: 'train' },
    ...grid,
  });
  const { rows, accuracy } = await testClassifier(loadClassifier(model), file, { where: { split: 'test' } });
  expect(rows).toBe(7532);
  expect(accuracy).toBeGreaterThanOrEqual(0.83);
});
