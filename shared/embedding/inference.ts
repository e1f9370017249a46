import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Tokenizer } from '@huggingface/tokenizers';
import type { ModelSource } from './model.ts';
import { readJson } from './model-folder.ts';
import { centroidOf } from './vector-math.ts';

/** Larger batches leave the CPU's cache, and are slower. */
const BATCH_TOKENS = 320;
/** No token is near this long, so the rest of a text would be cut off anyway. */
const MAX_TOKEN_CHARS = 24;

export interface InferenceSettings extends Pick<ModelSource, 'window' | 'pooling'> {
  /** The paths of ONNX Runtime, of the model's folder, and of its ONNX file. */
  runtime: string;
  folder: string;
  weights: string;
  threads: number;
}

/** The part of onnxruntime-node that is used. */
interface Runtime {
  Tensor: new (type: 'int64', data: BigInt64Array, dims: number[]) => object;
  InferenceSession: { create(path: string, options: object): Promise<Session> };
}

interface Session {
  inputNames: string[];
  outputNames: string[];
  run(inputs: object, outputs: string[]): Promise<Record<string, { data: Float32Array; dims: number[] }>>;
}

/** A model in this process. It keeps the thread for as long as it works. */
export class Inference {
  readonly #settings: InferenceSettings;
  readonly #tokenizer: Tokenizer;
  readonly #runtime: Runtime;
  readonly #session: Session;

  static async load(settings: InferenceSettings): Promise<Inference> {
    // Else it reports its use to Microsoft.
    process.env.ORT_DISABLE_TELEMETRY = '1';
    const runtime: Runtime = createRequire(import.meta.url)(settings.runtime);
    const options = { intraOpNumThreads: settings.threads, interOpNumThreads: 1, logSeverityLevel: 3 };
    return new Inference(settings, runtime, await runtime.InferenceSession.create(settings.weights, options));
  }

  private constructor(settings: InferenceSettings, runtime: Runtime, session: Session) {
    this.#settings = settings;
    this.#runtime = runtime;
    this.#session = session;
    const description = JSON.parse(readFileSync(`${settings.folder}/tokenizer.json`, 'utf8'));
    this.#tokenizer = new Tokenizer(description, readJson(settings.folder, 'tokenizer_config.json'));
  }

  countTokens(texts: string[]): number[] {
    return texts.map((text) => this.#tokenizer.tokenize(text, { add_special_tokens: false }).length);
  }

  /** Texts of like length go through the model together, so that little of a batch is padding. */
  async embed(texts: string[]): Promise<Float32Array[]> {
    const waiting = texts.map((text, at) => ({ at, ids: this.#encode(text) }));
    waiting.sort((a, b) => b.ids.length - a.ids.length);
    const vectors: Float32Array[] = [];
    while (waiting.length > 0) {
      const batch = waiting.splice(0, Math.max(1, Math.floor(BATCH_TOKENS / waiting[0].ids.length)));
      for (const [row, vector] of (await this.#run(batch.map(({ ids }) => ids))).entries())
        vectors[batch[row].at] = vector;
    }
    return vectors;
  }

  /** A text that is cut keeps its last token, which marks the end. */
  #encode(text: string): number[] {
    const { window } = this.#settings;
    const { ids } = this.#tokenizer.encode(text.slice(0, window * MAX_TOKEN_CHARS));
    return ids.length > window ? [...ids.slice(0, window - 1), ...ids.slice(-1)] : ids;
  }

  /** The first row is the longest. */
  async #run(rows: number[][]): Promise<Float32Array[]> {
    const { length } = rows[0];
    const inputAt: Record<string, ((ids: number[], at: number) => number) | undefined> = {
      input_ids: (ids, at) => ids[at] ?? 0,
      attention_mask: (ids, at) => Number(at < ids.length),
      position_ids: (_, at) => at,
    };
    const { inputNames, outputNames } = this.#session;
    const inputs = inputNames.map((name) => {
      const values = new BigInt64Array(rows.length * length).map((_, at) =>
        BigInt(inputAt[name]?.(rows[Math.floor(at / length)], at % length) ?? 0),
      );
      return [name, new this.#runtime.Tensor('int64', values, [rows.length, length])];
    });
    const output = outputNames.includes('sentence_embedding') ? 'sentence_embedding' : outputNames[0];
    const { data, dims } = (await this.#session.run(Object.fromEntries(inputs), [output]))[output];
    const width = dims[dims.length - 1];
    const hasOneVector = dims.length === 2 || this.#settings.pooling === 'cls';
    return rows.map((ids, row) => {
      const own = data.subarray((row * data.length) / rows.length);
      const tokens = Array.from(hasOneVector ? [0] : ids.keys(), (at) => own.subarray(at * width, (at + 1) * width));
      return centroidOf(tokens);
    });
  }
}
