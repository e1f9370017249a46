import { createWriteStream, existsSync, readdirSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Response } from 'undici';
import { CrawldexError, UsageError } from '../errors/errors.ts';
import type { Log } from '../runtime/log.ts';
import { fillFolder } from './fill-folder.ts';
import { reasonOf, request } from './http.ts';
import type { ModelHost } from './model.ts';
import { chooseWeights, DESCRIBING_FILES } from './model-folder.ts';

const MODEL_NAME = /^\w[\w.-]*\/\w[\w.-]*$/;
const COMMIT = /^[\da-f]{40}$/;
const PROGRESS_MS = 1000;

/** The folder of a model from Hugging Face, which is downloaded once. Without a revision, one that is there serves. */
export async function fetchModel(name: string, revision: string | undefined, { cacheFolder, log }: ModelHost) {
  if (!MODEL_NAME.test(name)) {
    throw new UsageError(`The model "${name}" is neither a folder nor a name on Hugging Face, such as owner/model`);
  }
  const parent = join(cacheFolder(), 'models', name.replace('/', '--'));
  const kept = existsSync(parent) ? readdirSync(parent).filter((entry) => COMMIT.test(entry)) : [];
  const known = revision ? kept.find((commit) => commit === revision) : kept[0];
  if (known) return { folder: join(parent, known), revision: known };

  const hub = (process.env.HF_ENDPOINT || 'https://huggingface.co').replace(/\/+$/, '');
  try {
    const listing = await get(`${hub}/api/models/${name}/revision/${revision ?? 'main'}`, name);
    const { sha, siblings } = (await listing.json()) as { sha: string; siblings: { rfilename: string }[] };
    if (!COMMIT.test(sha)) throw new Error('its answer names no commit');
    const has = (file: string): boolean => siblings.some(({ rfilename }) => rfilename === file);
    const folder = await fillFolder(join(parent, sha), async (draft) => {
      log.info(`Downloading the model ${name}, once, to ${parent}`);
      const download = async (file: string) =>
        save(await get(`${hub}/${name}/resolve/${sha}/${file}`, name), draft, file, log);
      for (const file of DESCRIBING_FILES.filter(has)) await download(file);
      const weights = chooseWeights(name, draft, has);
      for (const file of [weights, `${weights}_data`].filter(has)) await download(file);
    });
    return { folder, revision: sha };
  } catch (error) {
    if (error instanceof CrawldexError) throw error;
    throw new CrawldexError(
      `The model ${name} could not be downloaded from ${hub} (${reasonOf(error)}). Without a network, copy its files to a folder and name that with --semantic-model`,
    );
  }
}

async function get(url: string, name: string): Promise<Response> {
  const response = await request(url, {}, process.env.HF_TOKEN);
  if (response.ok) return response;
  await response.body?.cancel();
  if (![401, 403, 404].includes(response.status)) throw new Error(`it answered ${response.status}`);
  throw new UsageError(
    `Hugging Face does not give out the model ${name} (${response.status}): check its name, and set HF_TOKEN if it is private`,
  );
}

async function save({ body, headers }: Response, folder: string, file: string, log: Log): Promise<void> {
  const megabytes = (bytes: number): number => Math.round(bytes / 1e6);
  const total = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
  let [received, dueAt] = [0, Date.now() + PROGRESS_MS];
  async function* counted(): AsyncIterable<Uint8Array> {
    for await (const chunk of body ?? []) {
      received += chunk.length;
      if (Date.now() >= dueAt) {
        dueAt = Date.now() + PROGRESS_MS;
        (log.progress ?? log.info).call(
          log,
          `${file}: ${megabytes(received)}${total ? ` of ${megabytes(total)}` : ''} MB`,
        );
      }
      yield chunk;
    }
  }
  await mkdir(dirname(join(folder, file)), { recursive: true });
  await pipeline(counted, createWriteStream(join(folder, file)));
}
