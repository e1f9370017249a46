// Turning search by meaning on and off, and seeing that the embedder is given all that it must read.
import type { Config } from '../../shared/config/config.ts';
import type { ModelHost } from '../../shared/embedding/model.ts';
import { TransientError } from '../../shared/errors/errors.ts';
import { newObjectName } from '../../shared/pipeline/names.ts';
import { type Crawling, type WaitOptions, waitUntil } from '../../shared/pipeline/waiting.ts';
import type { MaintenanceStores } from './stores.ts';

/** Gives the index the model that `semantic` asks for. With `true`, one that it has stays. */
export async function chooseModel(
  stores: MaintenanceStores,
  semantic: NonNullable<Config['semantic']>,
  host: ModelHost,
): Promise<void> {
  const { catalog, batches, log } = stores;
  const state = await catalog.read();
  // Settings that cannot be read are made anew.
  const stored = await catalog.models.settingsOf(state).catch((error) => {
    if (error instanceof TransientError) throw error;
    return undefined;
  });
  const { describeModel } = await import('../../shared/embedding/describe-model.ts');
  const wanted = semantic ? await describeModel(semantic === true ? {} : semantic, stored, host) : undefined;
  if (wanted ? wanted !== stored : state?.model) await catalog.models.choose(wanted);
  if (stored && stored.key !== wanted?.key) {
    log.info(
      wanted
        ? `The model changes, so every document is embedded again, by ${wanted.name}.`
        : 'Search by meaning is now off.',
    );
    await catalog.vectorsOf(stored).drop();
  }
  for (const entry of await batches.ledger.unembedded()) {
    if (!wanted) await batches.ledger.discard(entry);
    else if (entry.failure) await batches.restart(entry);
  }
  await queueUnembedded(stores);
}

/** Once for each generation and model, gives the embedder every batch that is committed. Later commits do so themselves. */
export async function queueUnembedded({ catalog, batches }: MaintenanceStores): Promise<void> {
  const { serving = '', model, embedding, lost } = (await catalog.read()) ?? {};
  const mark = `${serving} ${model}`;
  if (!model || embedding === mark || lost || (await catalog.isOutdated(serving))) return;
  const { ledger } = batches;
  const failed = (await ledger.unembedded()).filter(({ failure }) => failure);
  await batches.embed(serving, [...(await ledger.committed(serving))].sort(), model);
  for (const entry of failed.filter(({ name }) => !name.startsWith(serving) || !name.endsWith(model)))
    await ledger.discard(entry);
  await catalog.models.setEmbedding(mark);
}

/** Waits until all that is committed by now has its vectors. Gives the reason if some of it has failed. */
export async function waitUntilEmbedded(stores: MaintenanceStores, options: WaitOptions, crawling?: Crawling) {
  if (!(await stores.catalog.read())?.model) return undefined;
  const now = newObjectName();
  let failure: string | undefined;
  const isEmbedded = async (): Promise<boolean> => {
    await queueUnembedded(stores);
    const entries = (await stores.batches.ledger.unembedded()).filter(({ batch }) => batch < now);
    failure = entries[0]?.failure;
    return entries.every((entry) => entry.failure);
  };
  await waitUntil(stores, options, isEmbedded, crawling);
  return failure;
}
