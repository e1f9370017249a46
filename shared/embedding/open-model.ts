import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { messageOf, UsageError } from '../errors/errors.ts';
import { type BertConfig, convertBert } from './convert-bert.ts';
import { fillFolder } from './fill-folder.ts';
import { LocalModel, type Workload } from './local-model.ts';
import type { Model, ModelHost, ModelSource } from './model.ts';
import { chooseWeights, readJson, SAFETENSORS } from './model-folder.ts';
import { ensureRuntime } from './runtime.ts';

/** Gets all that is needed to run a model, which may take minutes the first time on a machine. */
export async function openModel(source: ModelSource, host: ModelHost, workload: Workload): Promise<Model> {
  const { name, url, window, pooling } = source;
  if (url)
    return new (await import('./endpoint-model.ts')).EndpointModel(name, url, host.apiKey, workload.isBackground);
  const { folder, revision } = await locateModel(name, source.revision, host);
  if (revision !== source.revision) {
    throw new UsageError(`The model in ${name} has changed: "crawldex reindex --semantic-model ${name}" applies it`);
  }
  const file = chooseWeights(name, folder);
  const weights = file === SAFETENSORS ? await converted(folder, revision, host) : join(folder, file);
  return new LocalModel(name, { runtime: await ensureRuntime(host), folder, weights, window, pooling }, workload);
}

/** The folder with a model's files, and their revision. */
export async function locateModel(name: string, revision: string | undefined, host: ModelHost) {
  if (!isAbsolute(name)) return (await import('./hub.ts')).fetchModel(name, revision, host);
  if (!existsSync(name)) throw new UsageError(`The model's folder ${name} does not exist`);
  const hash = createHash('sha1');
  for await (const chunk of createReadStream(join(name, chooseWeights(name, name)))) hash.update(chunk);
  return { folder: name, revision: hash.digest('hex') };
}

async function converted(folder: string, revision: string, { cacheFolder, log }: ModelHost): Promise<string> {
  const path = join(folder, SAFETENSORS);
  const kept = await fillFolder(join(cacheFolder(), 'quantized', revision), async (draft) => {
    log.info('Quantizing the model, once.');
    const [weights, config] = [await readFile(path), readJson<BertConfig>(folder, 'config.json') as BertConfig];
    try {
      await writeFile(join(draft, 'model.onnx'), convertBert(weights, config));
    } catch (error) {
      throw new UsageError(`${path} cannot be converted: ${messageOf(error)}`);
    }
  });
  return join(kept, 'model.onnx');
}
