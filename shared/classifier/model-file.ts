import { z } from 'zod';
import { analysisSettingsSchema } from '../analysis/check-settings.ts';
import { parseWith } from '../config/parse-with.ts';
import { refuseNewerFormat, UsageError } from '../errors/errors.ts';
import { asBuffer } from '../runtime/bytes.ts';
import { MAX_FEATURES } from './features.ts';
import type { ClassSums } from './naive-bayes.ts';

const KIND = 'crawldex-classifier';
const FORMAT = 1;
/** Goes up only if analysis changes so many terms that a trained model would no longer know them. */
const ANALYSIS_VERSION = 1;
const WHAT = 'The classifier model';

const settingsSchema = z.object({
  labelField: z.string(),
  textFields: z.array(z.string()).min(1),
  lang: z.string(),
  analysis: analysisSettingsSchema,
  features: z.int().min(1).max(MAX_FEATURES),
  prefix: z.boolean(),
  smoothing: z.number().positive(),
  labels: z.array(z.string()).min(2),
});

/** The strings are typed arrays in base64. `seen` lists the features that have entries; `ends` and `idf` go by it. */
const fileSchema = settingsSchema.extend({
  analysisVersion: z.int(),
  rows: z.array(z.int().positive()),
  seen: z.string(),
  ends: z.string(),
  idf: z.string().optional(),
  classes: z.string(),
  sums: z.string(),
});

export interface Model {
  settings: z.infer<typeof settingsSchema>;
  fitted: ClassSums;
}

export function writeModel({ settings, fitted: { rows, offsets, classes, sums, idf } }: Model): string {
  const features: number[] = [];
  for (let feature = 0; feature < settings.features; feature++) {
    if (offsets[feature + 1] > offsets[feature]) features.push(feature);
  }
  const seen = new Uint32Array(features);
  const file: z.infer<typeof fileSchema> = {
    analysisVersion: ANALYSIS_VERSION,
    ...settings,
    rows,
    seen: encode(seen),
    ends: encode(seen.map((feature) => offsets[feature + 1])),
    idf: idf && encode(Float32Array.from(seen, (feature) => idf[feature])),
    classes: encode(classes),
    sums: encode(sums),
  };
  return `${JSON.stringify({ kind: KIND, format: FORMAT, ...file }, null, 1)}\n`;
}

export function readModel(json: string): Model {
  const file = parseWith(fileSchema, parseJson(json), `${WHAT} is damaged`);
  if (file.analysisVersion !== ANALYSIS_VERSION) {
    throw new UsageError(`${WHAT} was trained by a crawldex that analyses text differently: train it again`);
  }
  const [seen, ends] = [file.seen, file.ends].map((text) => new Uint32Array(decode(text, 4)));
  const [classes, sums] = [new Uint16Array(decode(file.classes, 2)), new Float32Array(decode(file.sums, 4))];
  const seenIdf = file.idf === undefined ? undefined : new Float32Array(decode(file.idf, 4));
  checkIntact(
    file.rows.length === file.labels.length &&
      [ends, seenIdf ?? ends].every(({ length }) => length === seen.length) &&
      [classes, sums].every(({ length }) => length === (ends.at(-1) ?? 0)) &&
      seen.every((feature, at) => feature < (seen[at + 1] ?? file.features) && ends[at] > (ends[at - 1] ?? 0)) &&
      classes.every((label) => label < file.labels.length) &&
      [sums, seenIdf].every((numbers) => numbers?.every((number) => number >= 0 && Number.isFinite(number)) ?? true),
  );
  const offsets = new Uint32Array(file.features + 1);
  const idf = seenIdf && new Float32Array(file.features);
  for (const [at, feature] of seen.entries()) {
    offsets.fill(ends[at], feature + 1, (seen[at + 1] ?? file.features) + 1);
    if (idf) idf[feature] = seenIdf[at];
  }
  return { settings: settingsSchema.parse(file), fitted: { rows: file.rows, offsets, classes, sums, idf } };
}

function parseJson(json: string): unknown {
  let value: { kind?: unknown; format?: unknown } | null;
  try {
    value = JSON.parse(json);
  } catch {
    checkIntact(!json.slice(0, 100).includes(KIND));
    value = null;
  }
  if (value?.kind !== KIND) throw new UsageError(`${WHAT} is not a file that \`crawldex classify train\` wrote`);
  refuseNewerFormat(WHAT, Number(value.format), FORMAT);
  return value;
}

function checkIntact(isIntact: boolean): void {
  if (!isIntact) throw new UsageError(`${WHAT} is damaged or cut off: train it again`);
}

function encode(array: ArrayBufferView): string {
  return asBuffer(array).toString('base64');
}

function decode(text: string, itemBytes: number): ArrayBuffer {
  const bytes = new Uint8Array(Buffer.from(text, 'base64'));
  checkIntact(bytes.length % itemBytes === 0);
  return bytes.buffer;
}
