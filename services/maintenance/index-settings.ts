import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../shared/config/config.ts';
import { INDEX_FORMAT } from '../../shared/messages/index-format.ts';
import type { IndexSettings } from '../../shared/pipeline/catalog.ts';

const DEFAULTS = { shards: 1, sites: [], analysis: {}, classifier: null };

/** The settings that a new generation gets. What the config does not name stays as the index has it. */
export function wantedSettings(config: Partial<Config>, stored?: IndexSettings): IndexSettings {
  const base = stored ?? DEFAULTS;
  const { shards = base.shards, sites = base.sites, analysis = base.analysis, classifier = base.classifier } = config;
  // Through JSON, as the stored ones have been.
  return JSON.parse(JSON.stringify({ format: INDEX_FORMAT, shards, sites, analysis, classifier }));
}

/** What to tell a user whose index was made with other settings, if it was. */
export function settingsMismatch(config: Config, stored: IndexSettings): string | undefined {
  const wanted = wantedSettings(config, stored);
  const names = (['analysis', 'sites', 'classifier', 'shards'] as const).filter(
    (name) => !isDeepStrictEqual(wanted[name], stored[name]),
  );
  if (!names.length) return undefined;
  return `The index "${config.index}" was made with other settings for ${names.join(' and ')}: run "crawldex reindex" to apply the new ones`;
}

/** Refuses settings that would fail on every page, before they are stored. */
export async function checkSettings({ sites, classifier }: IndexSettings): Promise<void> {
  if (sites.length) await (await import('../../shared/config/check-site-rules.ts')).checkSiteRules(sites);
  if (classifier) (await import('../../shared/classifier/model.ts')).loadClassifier(classifier);
}
