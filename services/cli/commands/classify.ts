import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import type { Classifier } from '../../../shared/classifier/model.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { streamChunks } from '../../../shared/runtime/chunks.ts';
import type { ClassifierTest } from '../../insights/classify/apply.ts';
import type { Grid } from '../../insights/classify/grid.ts';
import type { RowOptions, RowSource } from '../../insights/classify/row-reader.ts';
import { type CommonFlags, repeated, wholeNumber } from '../flags.ts';
import { progressText } from '../progress.ts';
import { emitRows, prepareFolder, printTable, replaceFile, sayLeftOut, writeCsv } from '../reports.ts';
import { withCrawldex } from '../session.ts';
import { count, print, printJson } from '../terminal.ts';

const TRIALS_SHOWN = 8;
/** A wider matrix does not fit a terminal. */
const MAX_CLASSES_SHOWN = 30;
const FILE = "JSON Lines or CSV; - for standard input (default: the index's documents)";

type RowFlags = CommonFlags & Pick<RowOptions, 'where' | 'encoding'> & { out?: string; label?: string };

interface TrainFlags extends Omit<RowFlags, 'label' | 'out'>, Partial<Omit<Grid, 'analyzers'>> {
  label: string;
  text: string[];
  out: string;
  lang?: string;
  analyzer?: string[];
  schema?: string[];
}

export function defineClassify(program: Command): void {
  const classify = program.command('classify').description('train, test and use a text classifier');
  const train = withRows(classify.command('train').description('learn a model, with its settings cross-validated'))
    .requiredOption('--label <field>', "the field that holds a row's class")
    .requiredOption('--text <field,...>', 'the fields to learn from', listOf(String))
    .requiredOption('--out <model>', 'the file to write')
    .option('--lang <code>', 'the language to stem words in (default: en)')
    .option(
      '--analyzer <name,...>',
      'to try: stems, words, or config for that of the settings (default: stems,words)',
      listOf(String),
    )
    .option('--schema <file>', 'Lucene-style analyzers to try; repeatable', repeated)
    .option('--features <n,...>', 'feature counts to try (default: 1048576,65536)', listOf(wholeNumber(1)))
    .option('--prefix <yes,no>', 'whether a token counts as field=token (default: both)', listOf(yesOrNo))
    .option('--weighting <name,...>', 'tfidf or counts (default: tfidf)', listOf(String))
    .option('--smoothing <x,...>', 'to try (default: 0.1,0.03,0.01,0.3)', listOf(Number))
    .option('--folds <k>', 'of cross-validation (default: 5)', wholeNumber(2));
  train.action((file: string | undefined) => trainModel(train, file, train.optsWithGlobals()));

  const test = withRows(classify.command('test').description('score a model on labelled rows').argument('<model>'))
    .option('--label <field>', 'the field with the true class (default: as in training)')
    .option('--out <dir>', 'also write classes.csv and confusion.csv there');
  test.action(async (model: string, file: string | undefined) => {
    const [flags, classifier] = [test.optsWithGlobals<RowFlags>(), await readClassifier(model)];
    const { testClassifier } = await import('../../insights/classify/apply.ts');
    await withSource(test, file, async (source, options) =>
      showTest(await testClassifier(classifier, source, { ...options, label: flags.label }), flags),
    );
  });

  const predict = withRows(classify.command('predict').description('give each row a label').argument('<model>'));
  predict
    .option('--out <dir>', 'write predictions.csv there')
    .action(async (model: string, file: string | undefined) => {
      const classifier = await readClassifier(model);
      const { predictLabels } = await import('../../insights/classify/apply.ts');
      await withSource(predict, file, (source, options) => {
        const batches = streamChunks(predictLabels(classifier, source, { ...options, onLeftOut: sayLeftOut }), 100);
        return emitRows(
          { name: 'predictions', columns: ['id', 'label', 'probability'], batches },
          predict.optsWithGlobals(),
        );
      });
    });
}

function withRows(command: Command): Command {
  return command
    .argument('[file]', FILE)
    .option('--where <field=value>', 'only the rows that have this value; repeatable', condition)
    .option('--encoding <name>', 'of the file (default: detected)');
}

function listOf<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => {
    const items = text.split(',').map((item) => item.trim());
    return [...new Set([...earlier, ...items.filter(Boolean).map(parse)])];
  };
}

function yesOrNo(text: string): boolean {
  if (/^(?:yes|no|true|false)$/.test(text)) return text === 'yes' || text === 'true';
  throw new InvalidArgumentError('It must be yes, no, or yes,no.');
}

function condition(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, field, value] = /^([^=]+)=(.*)$/s.exec(text)?.map((part) => part.trim()) ?? [];
  if (!field) throw new InvalidArgumentError('Write it like split=train.');
  if (Object.hasOwn(earlier, field)) throw new InvalidArgumentError(`No row can have two values of ${field}.`);
  return { ...earlier, [field]: value };
}

/** Only the index's own documents need its stores. */
function withSource(
  command: Command,
  file: string | undefined,
  act: (source: RowSource, options: RowOptions) => Promise<void>,
) {
  const { where, encoding } = command.opts<RowFlags>();
  const show = progressText();
  const options = { where, encoding, onProgress: (rows: number) => show(`Read ${count(rows, 'row')}`) };
  if (file !== undefined) return act(file, options);
  return withCrawldex(command, ({ crawldex, signal }) => act(crawldex.documents(), { ...options, signal }));
}

async function readClassifier(path: string): Promise<Classifier> {
  const { readText } = await import('../../../shared/text-files/read-lines.ts');
  return (await import('../../../shared/classifier/model.ts')).loadClassifier(await readText(path));
}

async function trainModel(command: Command, file: string | undefined, flags: TrainFlags): Promise<void> {
  if (flags.out === '-') throw new UsageError('--out must name a file for the model: standard output has the report');
  const [input, output] = await Promise.all([file ?? '', flags.out].map((path) => stat(path).catch(() => undefined)));
  if (output && (!output.isFile() || (output.ino === input?.ino && output.dev === input.dev))) {
    throw new UsageError(
      `--out must name a file for the model, and ${flags.out} is ${output.isFile() ? 'the input' : 'no plain file'}`,
    );
  }
  await prepareFolder(dirname(flags.out));
  const { trainClassifier } = await import('../../insights/classify/train.ts');
  const analyzers = await analyzersOf(flags);
  const show = progressText();
  const onTrial = (done: number, trials: number) => show(`Cross-validated ${done} of ${trials} settings`);
  await withSource(command, file, async (source, options) => {
    const { model, ...summary } = await trainClassifier(source, { ...flags, ...options, analyzers, onTrial });
    await replaceFile(flags.out, [model]);
    sayLeftOut(summary);
    if (flags.json) return printJson({ file: flags.out, ...summary });
    const trials = summary.trials
      .slice(0, TRIALS_SHOWN)
      .map((trial) => [
        trial.accuracy.toFixed(4),
        trial.features,
        trial.prefix ? 'yes' : 'no',
        trial.weighting,
        trial.smoothing,
        trial.analyzer,
      ]);
    await print(
      `Wrote ${flags.out}: ${count(summary.labels.length, 'class', 'classes')}, from ${count(summary.rows, 'row')}.`,
    );
    await print('It has the first of these settings, the best in cross-validation.', '');
    await printTable([['accuracy', 'features', 'prefix', 'weighting', 'smoothing', 'analyzer'], ...trials]);
  });
}

async function analyzersOf({ analyzer, schema, config }: TrainFlags): Promise<Grid['analyzers'] | undefined> {
  if (!analyzer && !schema) return undefined;
  const { BUILT_IN_ANALYZERS } = await import('../../insights/classify/grid.ts');
  const { checkConfig, readYaml } = await import('../../../shared/config/read-config.ts');
  const { analysis = {} } = await (await import('../../../shared/config/config.ts')).loadConfig({ config });
  const known = new Map(Object.entries({ ...BUILT_IN_ANALYZERS, config: analysis }));
  const analyzers: Grid['analyzers'] = {};
  for (const name of analyzer ?? []) {
    const settings = known.get(name);
    if (!settings)
      throw new UsageError(`There is no analyzer "${name}": use ${[...known.keys()].join(', ')}, or --schema`);
    analyzers[name] = settings;
  }
  for (const path of schema ?? []) {
    analyzers[path] =
      (await checkConfig({ analysis: { schema: await readYaml(path) } }, path, dirname(path))).analysis ?? {};
  }
  return analyzers;
}

async function showTest(result: ClassifierTest, { out, json }: RowFlags): Promise<void> {
  const { classes, confusion, accuracy, macroF1, rows } = result;
  sayLeftOut(result);
  if (out !== undefined) {
    const cells = classes.map(({ label: actual }, row) =>
      classes
        .map(({ label: predicted }, at) => ({ actual, predicted, count: confusion[row][at] }))
        .filter((cell) => cell.count > 0),
    );
    await writeCsv(out, 'classes', ['label', 'precision', 'recall', 'f1', 'support'], [classes]);
    await writeCsv(out, 'confusion', ['actual', 'predicted', 'count'], cells);
  }
  if (json) return printJson(result);
  await print(`Accuracy ${accuracy.toFixed(4)} and macro F1 ${macroF1.toFixed(4)} on ${count(rows, 'row')}.`, '');
  const figures = classes.map(({ label, precision, recall, f1, support }, at) => [
    at + 1,
    ...[precision, recall, f1].map((figure) => figure.toFixed(3)),
    support,
    label,
  ]);
  await printTable([['', 'precision', 'recall', 'F1', 'rows', 'class'], ...figures]);
  if (classes.length > MAX_CLASSES_SHOWN) return print('', 'For the confusion matrix, give --json or --out.');
  await print('', 'Confusion matrix: a row for each true class, a column for each predicted one.');
  await printTable([['', ...classes.map((_, at) => at + 1)], ...confusion.map((counts, at) => [at + 1, ...counts])]);
}
