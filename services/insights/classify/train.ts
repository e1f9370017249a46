import { setImmediate as pause } from 'node:timers/promises';
import { createTokenCounter, createVectorizer, type TokenCounts } from '../../../shared/classifier/features.ts';
import { writeModel } from '../../../shared/classifier/model-file.ts';
import { fieldText } from '../../../shared/classifier/row-fields.ts';
import { checkObject, UsageError } from '../../../shared/errors/errors.ts';
import type { RowNotes } from '../skipped-rows.ts';
import { crossValidate, makeFolds } from './cross-validate.ts';
import { fit } from './fit.ts';
import { completeGrid, type Grid } from './grid.ts';
import { checkLabelCount, type RowOptions, RowReader, type RowSource } from './row-reader.ts';
import { TokenStore } from './token-store.ts';

export interface TrainOptions extends RowOptions, Partial<Grid> {
  /** The field that holds a row's class. */
  label: string;
  /** The fields to learn from. */
  text: string[];
  /** Chooses the stemmer for words in Latin letters, in training and ever after. Default `en`. */
  lang?: string;
  onTrial?: (done: number, trials: number) => void;
}

export interface Trial {
  analyzer: string;
  features: number;
  prefix: boolean;
  weighting: Grid['weighting'][number];
  smoothing: number;
  /** In cross-validation. */
  accuracy: number;
}

export interface Training extends RowNotes {
  /** The text of the model file. */
  model: string;
  rows: number;
  labels: string[];
  /** Best first. The model has the settings of the first. */
  trials: Trial[];
}

export async function trainClassifier(source: RowSource, options: TrainOptions): Promise<Training> {
  checkObject('The options, with label and text,', options);
  const { label: labelField, text: textFields, lang = 'en' } = options;
  if (textFields.length === 0) throw new UsageError('Name at least one text field');
  if (textFields.includes(labelField))
    throw new UsageError(`"${labelField}" cannot be both the label and a text field`);
  const grid = completeGrid(options, textFields.length);
  const { reader, labels, byClass, tokens } = await readExamples(source, options, grid, lang);
  const vectorsFor = (trial: Pick<Trial, 'analyzer' | 'features' | 'prefix'>) => {
    const vectorize = createVectorizer(trial, textFields);
    return (row: number) => vectorize(tokens(trial.analyzer, row));
  };

  const folds = makeFolds(byClass, grid.folds);
  const combinations = combinationsOf(grid);
  const trials: Trial[] = [];
  for (const combination of combinations) {
    options.onTrial?.(trials.length, combinations.length * grid.smoothing.length);
    await pause();
    options.signal?.throwIfAborted();
    const { features, weighting } = combination;
    const settings = { features, useIdf: weighting === 'tfidf', smoothings: grid.smoothing };
    const accuracies = crossValidate(folds, vectorsFor(combination), settings);
    trials.push(...accuracies.map((accuracy, at) => ({ ...combination, smoothing: grid.smoothing[at], accuracy })));
  }

  const [best] = trials.sort((a, b) => b.accuracy - a.accuracy);
  const { features, prefix, smoothing } = best;
  const model = writeModel({
    settings: {
      labelField,
      textFields,
      lang,
      analysis: grid.analyzers[best.analyzer],
      features,
      prefix,
      smoothing,
      labels,
    },
    fitted: fit(byClass, vectorsFor(best), features, best.weighting === 'tfidf'),
  });
  return { model, rows: byClass.flat().length, ...reader.skipped.notes, labels, trials };
}

function combinationsOf(grid: Grid): Omit<Trial, 'smoothing' | 'accuracy'>[] {
  return Object.keys(grid.analyzers).flatMap((analyzer) =>
    grid.features.flatMap((features) =>
      grid.prefix.flatMap((prefix) => grid.weighting.map((weighting) => ({ analyzer, features, prefix, weighting }))),
    ),
  );
}

/** Reads the input once, and keeps each row's token counts under every analyzer. */
async function readExamples(source: RowSource, options: TrainOptions, grid: Grid, lang: string) {
  const { label: labelField, text: fields } = options;
  const names = Object.keys(grid.analyzers);
  const counters = names.map((name) => createTokenCounter(grid.analyzers[name], fields, lang));
  const stores = names.map(() => new TokenStore(fields.length));
  const reader = new RowReader(source, options, [labelField, ...fields]);
  const rowsByLabel = new Map<string, number[]>();
  let count = 0;
  for await (const { row, label } of reader.labelled(labelField)) {
    const texts = fields.map((field) => fieldText(row, field) ?? '');
    if (!texts.some((text) => /\S/.test(text))) {
      reader.skip(`it has no text in ${fields.join(' or ')}`);
      continue;
    }
    for (const [at, store] of stores.entries()) store.add(counters[at](texts));
    if (!rowsByLabel.has(label)) rowsByLabel.set(label, []);
    rowsByLabel.get(label)?.push(count++);
    checkLabelCount(rowsByLabel.size, labelField);
  }
  reader.checkFound([labelField, ...fields]);
  reader.checkUsed(count);
  const labels = [...rowsByLabel.keys()].sort();
  if (labels.length < 2)
    throw new UsageError(`Training needs two labels or more, and every "${labelField}" is "${labels[0]}"`);
  reader.warnOfLookalikes(labels);
  const tokens = (analyzer: string, row: number): TokenCounts => stores[names.indexOf(analyzer)].get(row);
  return { reader, labels, tokens, byClass: labels.map((label) => rowsByLabel.get(label) ?? []) };
}
