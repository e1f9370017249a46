import { hash } from 'node:crypto';
import { baseLanguage } from '../analysis/languages/language-code.ts';
import type { ModelChoice } from '../config/semantic.ts';
import { CrawldexError, messageOf, UsageError } from '../errors/errors.ts';
import { DEFAULT_MODEL, type Model, type ModelHost, type ModelSettings, type ModelSource } from './model.ts';
import { describeUse } from './model-folder.ts';
import { locateModel, openModel } from './open-model.ts';
import { centroidOf, dot } from './vector-math.ts';

/** No two of these have anything in common. */
const UNRELATED = [
  'how long to boil an egg',
  'The committee postponed its vote on the budget until spring.',
  'replace a bicycle chain',
  'Glaciers carve deep valleys as they move toward the sea.',
  'side effects of antibiotics',
  'The function returns null if the file cannot be opened.',
  'cheap flights to Lisbon',
  'Her second symphony opens with a slow theme for the cellos.',
  'offside rule in football',
  'Tenants must give a month of notice before they move out.',
];
const NONSENSE = [
  'qwfpgj arstdh',
  'zxqvk',
  'blorfin snargle wuzzit',
  'kjhgfds mnbvcxz poiuy',
  'xq7zk9 vv3wq',
  'aaaaaa bbbbbb',
  'flurmple',
  'jdksl fjeiw owpqm zncbv',
  'trandle quopish vemblor',
  'zzzyx',
];

/**
 * The settings of the model that a user has chosen. What the choice does not name stays as `stored` has it, unless it
 * names another model. A new one is tried out, so that a wrong name or key is refused before anything is stored.
 */
export async function describeModel(choice: ModelChoice, stored: ModelSettings | undefined, host: ModelHost) {
  const source = await sourceOf(choice, stored, host);
  const { name, revision, url, window, pooling, queryPrefix, passagePrefix, languages } = source;
  // A folder or an endpoint can move, and stay the same model.
  const identity = [revision ?? name, window, pooling, queryPrefix, passagePrefix, languages];
  const key = hash('sha1', JSON.stringify(identity)).slice(0, 12);
  if (stored?.key === key && stored.name === name && stored.url === url) return stored;
  const model = await openModel(source, host, { threads: 1, isBackground: false });
  try {
    return { ...source, key, ...(await calibrate(model, source)) } satisfies ModelSettings;
  } catch (error) {
    // It is no outage of a store, which a command would wait out.
    throw new CrawldexError(messageOf(error));
  } finally {
    model.close();
  }
}

async function sourceOf(choice: ModelChoice, stored: ModelSource | undefined, host: ModelHost): Promise<ModelSource> {
  if (choice.url && !choice.model && !stored?.url)
    throw new UsageError("Name the endpoint's model with --semantic-model");
  const name = choice.model ?? stored?.name ?? DEFAULT_MODEL;
  const same = name === stored?.name ? stored : undefined;
  const url = choice.url ?? same?.url;
  const located = url || (same && !choice.model) ? undefined : await locateModel(name, same?.revision, host);
  const base = same ?? describeUse(name, located?.folder);
  return {
    name,
    url,
    revision: url ? undefined : (located ?? same)?.revision,
    window: choice.window ?? base.window,
    pooling: choice.pooling ?? base.pooling,
    queryPrefix: choice.queryPrefix ?? base.queryPrefix,
    passagePrefix: choice.passagePrefix ?? base.passagePrefix,
    languages: choice.languages?.map(baseLanguage).sort() ?? base.languages,
  };
}

/** Measures what lets one set of thresholds serve every model. */
async function calibrate(model: Model, { queryPrefix, passagePrefix }: ModelSource) {
  const queries = await model.embed(UNRELATED.map((text) => queryPrefix + text));
  const passages = await model.embed(UNRELATED.map((text) => passagePrefix + text));
  const cosines = queries.flatMap((query, at) => passages.toSpliced(at, 1).map((passage) => dot(query, passage)));
  const nonsense = centroidOf(await model.embed(NONSENSE.map((text) => queryPrefix + text)));
  return {
    dimensions: nonsense.length,
    unrelated: meanOf(cosines),
    sensible: meanOf(queries.map((query) => dot(query, nonsense))),
    nonsense: Array.from(nonsense, (value) => Number(value.toFixed(5))),
  };
}

function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}
