import { CrawldexError } from '../errors/errors.ts';
import type { Log } from '../runtime/log.ts';

export const DEFAULT_MODEL = 'Xenova/all-MiniLM-L6-v2';
/** A longer passage blurs its subjects into one vector, and is too long to show. */
export const DEFAULT_WINDOW = 256;

/** All that decides what vector a text gets, and where the model is. */
export interface ModelSource {
  /** On Hugging Face or at the endpoint, or the absolute path of a folder. */
  name: string;
  /** The commit on Hugging Face, or the hash of a folder's weights. */
  revision?: string;
  /** Of an OpenAI-compatible endpoint, which then runs the model. */
  url?: string;
  /** The most tokens in a passage. */
  window: number;
  pooling: 'mean' | 'cls';
  queryPrefix: string;
  passagePrefix: string;
  /** The languages that it knows, or `*` for all. */
  languages: string[];
}

/** What an index remembers of its model. */
export interface ModelSettings extends ModelSource {
  /** Equal for two models exactly if their vectors can be mixed. */
  key: string;
  dimensions: number;
  /** The cosine of texts that have nothing in common: near 0 for some models, and over 0.7 for others. */
  unrelated: number;
  /** Where the model puts text that means nothing. */
  nonsense: number[];
  /** The cosine of that and a query that means something. */
  sensible: number;
}

export interface Model {
  countTokens(texts: string[]): Promise<number[]>;
  /** Each vector has a length of 1. A text is cut at the model's window. Calls may run side by side. */
  embed(texts: string[]): Promise<Float32Array[]>;
  close(): void;
}

/** What a process needs to get a model and run it. */
export interface ModelHost {
  /** Where ONNX Runtime and models are kept. */
  cacheFolder(): string;
  log: Log;
  /** Sent to an endpoint. It is never stored. */
  apiKey?: string;
}

/** An endpoint can be given another model under the same name. */
export function checkDimensions(vector: Float32Array, { name, dimensions }: ModelSettings): Float32Array {
  if (vector.length === dimensions) return vector;
  throw new CrawldexError(
    `The model ${name} now gives vectors of ${vector.length} values, and the index has ${dimensions}`,
  );
}
