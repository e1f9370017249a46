import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { inlineAnalysisFiles } from '../analysis/check-settings.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { readText } from '../text-files/read-lines.ts';
import { type ConfigFile, configSchema } from './config-schema.ts';
import { type Locate, parseWith } from './parse-with.ts';

export async function readConfigFile(path: string, env: NodeJS.ProcessEnv): Promise<ConfigFile> {
  const { value, locate } = await readLocatedYaml(path);
  const config = await checkConfig(value ?? {}, path, dirname(path), env, locate);
  return config.data ? { ...config, data: resolve(dirname(path), config.data) } : config;
}

/** YAML, and so JSON too. */
export async function readYaml(path: string): Promise<unknown> {
  return (await readLocatedYaml(path)).value;
}

async function readLocatedYaml(path: string): Promise<{ value: unknown; locate: Locate }> {
  const [text, { parseYaml }] = await Promise.all([readSettingsFile(path), import('./parse-yaml.ts')]);
  return parseYaml(text, path);
}

/** Checks settings, and puts the content of the files that they name in place of the names. */
export async function checkConfig(
  value: unknown,
  what: string,
  folder: string,
  env?: NodeJS.ProcessEnv,
  locate?: Locate,
): Promise<ConfigFile> {
  const config = parseWith(configSchema, value, what, locate);
  const read = (path: string): Promise<string> => readSettingsFile(resolve(folder, path));
  /** Adds the setting's line to an error. */
  async function at<Result>(setting: string, work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      const where = error instanceof UsageError && locate?.([setting]);
      throw where ? new UsageError(`${messageOf(error)} (${setting}${where} of ${what})`) : error;
    }
  }
  const { analysis, synonyms, classifier, hosts, server, semantic } = config;
  if (analysis) config.analysis = await at('analysis', inlineAnalysisFiles(analysis, read));
  if (synonyms) config.synonyms = await at('synonyms', read(synonyms));
  if (classifier) config.classifier = await at('classifier', read(classifier));
  if (server?.logo && !/^https?:\/\//i.test(server.logo)) server.logo = resolve(folder, server.logo);
  if (typeof semantic === 'object' && semantic.model && !semantic.url) {
    const path = resolve(folder, semantic.model);
    if (semantic.model.startsWith('.') || existsSync(path)) semantic.model = path;
  }
  if (hosts) {
    const entries = Object.entries(hosts).map(([name, host]) => {
      const refuse = (reason: string) => new UsageError(`${what}: hosts: ${reason}${locate?.(['hosts', name]) ?? ''}`);
      return [hostOfName(name, refuse), env ? withVariables(host, env, refuse) : host];
    });
    config.hosts = Object.fromEntries(entries);
  }
  return config;
}

async function readSettingsFile(path: string): Promise<string> {
  try {
    return await readText(path);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** Fills in `${NAME}`, so that a file with logins can hold no secret. */
function withVariables<Value>(value: Value, env: NodeJS.ProcessEnv, refuse: (reason: string) => Error): Value {
  const fill = (_: string, name: string): string => {
    const found = env[name];
    if (found === undefined) throw refuse(`the variable ${name} is not set`);
    return found;
  };
  return JSON.parse(JSON.stringify(value), (_, text) =>
    typeof text === 'string' ? text.replace(/\$\{(\w+)\}/g, fill) : text,
  );
}

function hostOfName(name: string, refuse: (reason: string) => Error): string {
  const url = URL.parse(name.includes('://') ? name : `${name.endsWith(':443') ? 'https' : 'http'}://${name}`);
  if (url?.pathname !== '/') throw refuse(`write "${name}" like example.org or example.org:8080`);
  return url.host;
}
