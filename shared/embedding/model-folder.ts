// A model's files, as sentence-transformers and Hugging Face lay them out.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { baseLanguage } from '../analysis/languages/language-code.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { type BertConfig, isPlainBert } from './convert-bert.ts';
import { DEFAULT_WINDOW, type ModelSource } from './model.ts';

export const SAFETENSORS = 'model.safetensors';
/** All that is read beside the weights. Only the first must be there. */
export const DESCRIBING_FILES = [
  'tokenizer.json',
  'tokenizer_config.json',
  'config.json',
  'sentence_bert_config.json',
  'config_sentence_transformers.json',
  '1_Pooling/config.json',
  'README.md',
];
const QUANTIZED = ['model_quantized.onnx', 'model_int8.onnx', 'model_quint8_avx2.onnx'];
/** Some models count positions from 2. */
const RESERVED_POSITIONS = 2;

/** An empty object for a file that is not there. */
export function readJson<Value extends object>(folder: string, file: string): Partial<Value> {
  const path = join(folder, file);
  try {
    return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
  } catch (error) {
    throw new UsageError(`${path} cannot be read: ${messageOf(error)}`);
  }
}

/** The file to run: one that is quantized, else one that can be, else any in ONNX. `folder` has the describing files. */
export function chooseWeights(name: string, folder: string, has = (file: string) => existsSync(join(folder, file))) {
  if (!has(DESCRIBING_FILES[0])) throw new UsageError(`The model ${name} has no ${DESCRIBING_FILES[0]}`);
  const anywhere = (files: string[]): string[] => files.flatMap((file) => [`onnx/${file}`, file]);
  const convertible = isPlainBert(readJson<BertConfig>(folder, 'config.json')) ? [SAFETENSORS] : [];
  const weights = [...anywhere(QUANTIZED), ...convertible, ...anywhere(['model.onnx'])].find(has);
  if (weights) return weights;
  throw new UsageError(`The model ${name} has no onnx/model.onnx, and is no BERT model with a ${SAFETENSORS}`);
}

/** How a model is to be used, as far as its files tell, or else its name. An endpoint's has no folder. */
export function describeUse(name: string, folder?: string): Omit<ModelSource, 'name' | 'revision' | 'url'> {
  const read = <Value extends object>(file: string): Partial<Value> => (folder ? readJson<Value>(folder, file) : {});
  const { max_seq_length = DEFAULT_WINDOW } = read<{ max_seq_length: number }>('sentence_bert_config.json');
  const { max_position_embeddings = Infinity } = read<{ max_position_embeddings: number }>('config.json');
  const { prompts } = read<{ prompts: Record<string, string> }>('config_sentence_transformers.json');
  const pooling = read<{ pooling_mode_cls_token: boolean; pooling_mode: string }>('1_Pooling/config.json');
  // The E5 models need these, and say so only in prose.
  const isE5 = /\be5\b/i.test(name);
  return {
    window: Math.min(DEFAULT_WINDOW, max_seq_length, max_position_embeddings - RESERVED_POSITIONS),
    pooling: pooling.pooling_mode_cls_token || pooling.pooling_mode === 'cls' ? 'cls' : 'mean',
    queryPrefix: prompts?.query || (isE5 ? 'query: ' : ''),
    passagePrefix: prompts?.document || prompts?.passage || (isE5 ? 'passage: ' : ''),
    languages: (folder && languagesOfCard(folder)) || (/multilingual/i.test(name) ? ['*'] : ['en']),
  };
}

/** The model card names them in its front matter. */
function languagesOfCard(folder: string): string[] | undefined {
  try {
    const [, frontMatter] = readFileSync(join(folder, 'README.md'), 'utf8').split(/^---\s*$/m);
    const { language = [], language_bcp47 = [] } = parse(frontMatter, { logLevel: 'error', uniqueKeys: false });
    const named = [language, language_bcp47].flat().map((tag) => baseLanguage(String(tag)));
    const codes = named.filter((code) => /^[a-z]{2,3}$/.test(code));
    if (codes.length > 0) return [...new Set(codes)].sort();
    return named.includes('multilingual') ? ['*'] : undefined;
  } catch {
    return undefined;
  }
}
