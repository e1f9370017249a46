import type { Classifier, Prediction } from '../../../shared/classifier/model.ts';
import { fieldText, type Row, textsToClassify } from '../../../shared/classifier/row-fields.ts';
import { checkObject } from '../../../shared/errors/errors.ts';
import type { RowNotes } from '../skipped-rows.ts';
import { checkLabelCount, type RowOptions, RowReader, type RowSource } from './row-reader.ts';

export interface ClassFigures {
  label: string;
  precision: number;
  recall: number;
  f1: number;
  /** How many rows truly have this label. */
  support: number;
}

export interface ClassifierTest extends RowNotes {
  rows: number;
  accuracy: number;
  /** The mean F1 of `classes`. */
  macroF1: number;
  /** Each label that a row had or was given. */
  classes: ClassFigures[];
  /** `confusion[t][p]` counts the rows of class `t` that were given class `p`, both in the order of `classes`. */
  confusion: number[][];
}

/** `label` names the field with the true class, if it is not the one that training used. */
export async function testClassifier(
  classifier: Classifier,
  source: RowSource,
  { label: labelField, ...options }: RowOptions & { label?: string } = {},
): Promise<ClassifierTest> {
  checkObject('The classifier', classifier);
  const field = labelField ?? classifier.labelField;
  const reader = new RowReader(source, options, [field, ...fieldsRead(classifier)]);
  const given = new Map<string, Map<string, number>>();
  let rows = 0;
  for await (const { row, label } of reader.labelled(field)) {
    if (!hasText(classifier, row, reader)) continue;
    const counts = given.get(label) ?? new Map<string, number>();
    const predicted = classifier.classify(row);
    given.set(label, counts.set(predicted, (counts.get(predicted) ?? 0) + 1));
    checkLabelCount(given.size, field);
    rows++;
  }
  reader.checkFound([field]);
  reader.checkUsed(rows);
  const labels = [...new Set([...given].flatMap(([label, counts]) => [label, ...counts.keys()]))].sort();
  reader.warnOfLookalikes(labels);
  const confusion = labels.map((truth) => labels.map((label) => given.get(truth)?.get(label) ?? 0));
  const classes = labels.map((label, at) => {
    const [right, support, predicted] = [confusion[at][at], sum(confusion[at]), sum(confusion.map((row) => row[at]))];
    const f1 = (2 * right) / (support + predicted);
    return { label, precision: right / (predicted || 1), recall: right / (support || 1), f1, support };
  });
  const accuracy = sum(confusion.map((row, at) => row[at])) / rows;
  return {
    rows,
    ...reader.skipped.notes,
    accuracy,
    macroF1: sum(classes.map(({ f1 }) => f1)) / classes.length,
    classes,
    confusion,
  };
}

/** A row's `id` is its own `id`, `_id` or `url`, or else its position from 1. At the end `onLeftOut` gets the bad rows. */
export async function* predictLabels(
  classifier: Classifier,
  source: RowSource,
  options: RowOptions & { onLeftOut?: (skipped: RowNotes) => void } = {},
): AsyncIterable<{ id: string } & Prediction> {
  checkObject('The classifier', classifier);
  const reader = new RowReader(source, options, ['id', ...fieldsRead(classifier)]);
  let rows = 0;
  for await (const row of reader.rows()) {
    if (!hasText(classifier, row, reader)) continue;
    const id = fieldText(row, 'id') || fieldText(row, '_id') || fieldText(row, 'url') || String(reader.position);
    rows++;
    const { label, probability } = classifier.predict(row);
    yield { id, label, probability: Number(probability.toFixed(4)) };
  }
  if (reader.position > 0) reader.checkUsed(rows);
  options.onLeftOut?.(reader.skipped.notes);
}

function fieldsRead({ textFields }: Classifier): string[] {
  return [...textFields, 'title', 'text'];
}

function hasText({ textFields }: Classifier, row: Row, reader: RowReader): boolean {
  const isThere = textsToClassify(row, textFields).some((text) => text !== undefined);
  if (!isThere) reader.skip(`it has none of the fields that the model reads: ${textFields.join(', ')}`);
  return isThere;
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
