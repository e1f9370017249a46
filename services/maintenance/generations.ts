import type { Config } from '../../shared/config/config.ts';
import { CrawldexError, UsageError } from '../../shared/errors/errors.ts';
import type { Generations } from '../../shared/pipeline/catalog.ts';
import { type WaitOptions, waitUntil } from '../../shared/pipeline/waiting.ts';
import { streamChunks } from '../../shared/runtime/chunks.ts';
import { checkSettings, settingsMismatch, wantedSettings } from './index-settings.ts';
import type { MaintenanceStores } from './stores.ts';

/** Makes the index if there is none. If Redis has lost it, its crawls are restored and a rebuild is begun. */
export async function ensureIndex(stores: MaintenanceStores, config: Config): Promise<Generations> {
  const { catalog, frontier, log } = stores;
  for (;;) {
    const generations = await catalog.read();
    if (generations) return generations;
    const lost = await catalog.findStored();
    const stored = lost === undefined ? undefined : catalog.settingsOf(lost);
    await stored?.catch(() => {});
    // Another process may have made the index just now, and removed the spare settings that were found above.
    if (await catalog.read()) continue;
    const settings = wantedSettings(config, await stored);
    await checkSettings(settings);
    if (lost) {
      log.info(`Redis does not have the index "${catalog.index}": rebuilding it from the stored pages`);
      await frontier.upkeep.restore();
    }
    await catalog.create(settings, lost);
  }
}

/** Before anything is added: the index exists, and has the settings that the user believes it has. */
export async function prepareToWrite(stores: MaintenanceStores, config: Config): Promise<void> {
  const { catalog, batches } = stores;
  const { serving, building } = await ensureIndex(stores, config);
  const mismatch = settingsMismatch(config, await catalog.settingsOf(building ?? serving));
  if (!mismatch) return;
  if ((await batches.ledger.counters()).rawBytes) throw new UsageError(mismatch);
  await startRebuild(stores, config);
  await advanceRebuild(stores);
}

/** Starts another generation with the settings of the config, or goes on with one that has them. */
export async function startRebuild(stores: MaintenanceStores, config: Config): Promise<string> {
  const { catalog, batches } = stores;
  const { serving, building } = await ensureIndex(stores, config);
  const stored = await catalog.settingsOf(building ?? serving);
  const settings = wantedSettings(config, stored);
  await checkSettings(settings);
  const canGoOn = building && !(await catalog.isOutdated(building)) && !settingsMismatch(config, stored);
  if (!canGoOn) return catalog.startBuilding(settings);
  for (const entry of await batches.ledger.all()) {
    if (entry.failure && entry.generation === building) await batches.restart(entry);
  }
  return building;
}

/** Waits until a generation that is being built answers. Workers must be running. */
export function waitForRebuild(stores: MaintenanceStores, generation: string, options: WaitOptions): Promise<void> {
  return waitUntil(stores, options, async () => {
    await advanceRebuild(stores);
    const entries = (await stores.batches.ledger.all()).filter((entry) => entry.generation === generation);
    if (entries.length && entries.every(({ failure }) => failure)) {
      const advice = 'The old index is kept. "crawldex verify" says what to mend, and the same command then goes on';
      throw new CrawldexError(`The batch ${entries[0].batch} could not be indexed: ${entries[0].failure}. ${advice}`);
    }
    const { serving, building } = (await stores.catalog.read()) ?? {};
    return building !== generation && (serving !== generation || !entries.some(({ isReplay }) => isReplay));
  });
}

/** Queues what the generation being built lacks. Once that is nothing, lets it answer. */
export async function advanceRebuild(stores: MaintenanceStores): Promise<void> {
  const { catalog, batches } = stores;
  const building = (await catalog.read())?.building;
  if (!building) return;
  // It need not wait for a batch that the serving generation lacks too, or a long crawl would put the switch off.
  const isBusy = async (): Promise<boolean> => {
    const entries = await batches.ledger.all();
    const pendingInBoth = new Set(
      entries.filter(({ generation }) => generation !== building).map(({ batch }) => batch),
    );
    return entries.some(({ generation, batch }) => generation === building && !pendingInBoth.has(batch));
  };
  if (await isBusy()) return;
  await queueUncommitted(stores);
  if (!(await isBusy())) await catalog.switchTo(building);
}

/** Gives a job to each stored batch that a generation has neither committed nor in its ledger. */
export async function queueUncommitted(
  stores: MaintenanceStores,
  storedBefore = Number.POSITIVE_INFINITY,
): Promise<void> {
  const { catalog, batches } = stores;
  const { serving, building, lost } = (await catalog.read()) ?? {};
  const wanted = [lost ? undefined : serving, building].filter((generation) => generation !== undefined);
  const committed = await Promise.all(wanted.map((generation) => batches.ledger.committed(generation)));
  for await (const chunk of streamChunks(batches.list(), 100)) {
    const entered = chunk.map(({ batch, size, modifiedMs }) => {
      if (modifiedMs >= storedBefore || committed.every((names) => names.has(batch))) return undefined;
      // The count of 1 is a placeholder until the cleaner has read the batch.
      return batches.ledger.enter({ batch, bytes: size, records: 1, origin: 'replayed' });
    });
    await batches.enqueue((await Promise.all(entered)).flatMap((names) => names ?? []));
  }
}

/** Removes the generations that have not answered for a while, and that no batch is on its way into. */
export async function dropRetired(stores: MaintenanceStores, graceMs: number): Promise<void> {
  const { catalog, batches } = stores;
  for (const generation of await catalog.retiredBefore(Date.now() - graceMs)) {
    const entries = (await batches.ledger.all()).filter((entry) => entry.generation === generation);
    for (const entry of entries.filter(({ failure }) => failure)) await batches.ledger.discard(entry);
    if (entries.some(({ failure }) => !failure)) continue;
    await (await catalog.storeOf(generation)).drop();
    await batches.ledger.forgetGeneration(generation);
    await catalog.forget(generation);
  }
}
