import type { Config } from '../../../shared/config/config.ts';
import { ensureSchedule } from '../../../shared/crawls/schedules.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { hostOf } from '../../../shared/frontier/url-key.ts';
import { startOver } from '../../../shared/pipeline/batch-worker.ts';
import type { Generations } from '../../../shared/pipeline/catalog.ts';
import { storeOfGeneration } from '../../../shared/pipeline/generation-store.ts';
import { batchOfKey } from '../../../shared/pipeline/names.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { streamChunks } from '../../../shared/runtime/chunks.ts';
import { checkSettings, settingsMismatch, wantedSettings } from '../index-settings.ts';

/** Makes the index if there is none. If Redis has lost it, its crawls are restored and a rebuild is begun. */
export async function ensureIndex(pipeline: Pipeline, config: Config): Promise<Generations> {
  const { catalog, log, index } = pipeline;
  for (;;) {
    const generations = await catalog.read();
    if (generations) return generations;
    const lost = await catalog.findStored();
    const stored = lost === undefined ? undefined : catalog.settingsOf(lost);
    await stored?.catch(() => {});
    // What was found may be of another process that has made the index just now, and has removed its spare settings.
    if (await catalog.read()) continue;
    const settings = wantedSettings(config, await stored);
    await checkSettings(settings);
    if (lost) {
      log.info(`Redis does not have the index "${index}": rebuilding it from the stored pages`);
      await restoreCrawls(pipeline);
    }
    await catalog.create(settings, lost);
  }
}

/** Before anything is added: the index exists, and has the settings that the user believes it has. */
export async function prepareToWrite(pipeline: Pipeline, config: Config): Promise<void> {
  const { catalog, ledger } = pipeline;
  const { serving, building } = await ensureIndex(pipeline, config);
  const mismatch = settingsMismatch(config, await catalog.settingsOf(building ?? serving));
  if (!mismatch) return;
  if ((await ledger.counters()).rawBytes) throw new UsageError(mismatch);
  await startRebuild(pipeline, config);
  await advanceRebuild(pipeline);
}

/** Starts another generation with the settings of the config, or goes on with one that has them. */
export async function startRebuild(pipeline: Pipeline, config: Config): Promise<string> {
  const { catalog } = pipeline;
  const { serving, building } = await ensureIndex(pipeline, config);
  const stored = await catalog.settingsOf(building ?? serving);
  const settings = wantedSettings(config, stored);
  await checkSettings(settings);
  if (!building || settingsMismatch(config, stored)) return catalog.startBuilding(settings);
  for (const entry of await pipeline.ledger.all()) {
    if (entry.failure && entry.generation === building) await startOver(pipeline, entry);
  }
  return building;
}

/** Queues what the generation being built lacks. Once that is nothing, lets it answer. */
export async function advanceRebuild(pipeline: Pipeline): Promise<void> {
  const { catalog, ledger } = pipeline;
  const building = (await catalog.read())?.building;
  if (!building) return;
  // It need not wait for a batch that the serving generation lacks too, or a long crawl would put the switch off.
  const isBusy = async (): Promise<boolean> => {
    const entries = await ledger.all();
    const pendingInBoth = new Set(
      entries.filter(({ generation }) => generation !== building).map(({ batch }) => batch),
    );
    return entries.some(({ generation, batch }) => generation === building && !pendingInBoth.has(batch));
  };
  if (await isBusy()) return;
  await queueUncommitted(pipeline);
  if (!(await isBusy())) await catalog.switchTo(building);
}

/** Gives a job to each stored batch that a generation has neither committed nor in its ledger. */
export async function queueUncommitted(pipeline: Pipeline, storedBefore = Number.POSITIVE_INFINITY): Promise<void> {
  const { catalog, ledger, objects, queues, index } = pipeline;
  const { serving, building, lost } = (await catalog.read()) ?? {};
  const wanted = [lost ? undefined : serving, building].filter((generation) => generation !== undefined);
  const committed = await Promise.all(wanted.map((generation) => ledger.committed(generation)));
  for await (const chunk of streamChunks(objects.list(`${index}/raw/`), 100)) {
    const entered = chunk.map(({ key, size, modifiedMs }) => {
      const batch = batchOfKey(key);
      if (!batch || modifiedMs >= storedBefore || committed.every((batches) => batches.has(batch))) return undefined;
      // How many records it has is known once it is cleaned.
      return ledger.enter({ batch, bytes: size, records: 1, runs: [], origin: 'replayed' });
    });
    await queues.addBatches(
      'clean',
      (await Promise.all(entered)).flatMap((names) => names ?? []),
    );
  }
}

/** Removes the generations that have not answered for a while, and that no batch is on its way into. */
export async function dropRetired(pipeline: Pipeline, graceMs: number): Promise<void> {
  const { catalog, ledger } = pipeline;
  for (const generation of await catalog.retiredBefore(Date.now() - graceMs)) {
    const entries = (await ledger.all()).filter((entry) => entry.generation === generation);
    for (const entry of entries.filter(({ failure }) => failure)) await ledger.settle(entry);
    if (entries.some(({ failure }) => !failure)) continue;
    await (await storeOfGeneration(pipeline, generation)).drop();
    await ledger.forgetGeneration(generation);
    await catalog.forget(generation);
  }
}

async function restoreCrawls(pipeline: Pipeline): Promise<void> {
  const { crawls, hosts } = pipeline;
  await crawls.restore();
  const runs = new Set<number>();
  for await (const chunk of streamChunks(crawls.all(), 1000)) {
    await hosts.setNamed(
      chunk.map(({ seed }) => hostOf(seed)),
      true,
    );
    for (const { run } of chunk) runs.add(run);
  }
  for (const id of runs) {
    const run = await crawls.run(id);
    if (run) await ensureSchedule(pipeline, run);
  }
}
