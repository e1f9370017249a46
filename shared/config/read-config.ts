import { dirname, resolve } from 'node:path';
import { inlineAnalysisFiles } from '../analysis/check-settings.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { readText } from '../text-files/read-lines.ts';
import { type ConfigFile, configSchema } from './config-schema.ts';
import { parseWith } from './parse-with.ts';

export async function readConfigFile(path: string, env: NodeJS.ProcessEnv): Promise<ConfigFile> {
  const config = await checkConfig((await readYaml(path)) ?? {}, path, dirname(path), env);
  return config.data ? { ...config, data: resolve(dirname(path), config.data) } : config;
}

/** YAML, and so JSON too. */
export async function readYaml(path: string): Promise<unknown> {
  const [text, { parse }] = await Promise.all([readSettingsFile(path), import('yaml')]);
  try {
    return parse(text, { logLevel: 'error' });
  } catch (error) {
    // The lines after the first quote the file, which may hold passwords.
    throw new UsageError(`${path}: ${messageOf(error).split('\n')[0].replace(/:$/, '')}`);
  }
}

/** Checks settings, and puts the content of the files that they name in place of the names. */
export async function checkConfig(
  value: unknown,
  what: string,
  folder: string,
  env?: NodeJS.ProcessEnv,
): Promise<ConfigFile> {
  const config = parseWith(configSchema, value, what);
  const read = (path: string): Promise<string> => readSettingsFile(resolve(folder, path));
  if (config.analysis) config.analysis = await inlineAnalysisFiles(config.analysis, read);
  if (config.synonyms) config.synonyms = await read(config.synonyms);
  if (config.classifier) config.classifier = await read(config.classifier);
  if (config.hosts) {
    const hosts = Object.entries(env ? withVariables(config.hosts, env, what) : config.hosts);
    config.hosts = Object.fromEntries(hosts.map(([name, host]) => [hostOfName(name, what), host]));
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
function withVariables<Value>(value: Value, env: NodeJS.ProcessEnv, what: string): Value {
  const fill = (_: string, name: string): string => {
    const found = env[name];
    if (found === undefined) throw new UsageError(`${what}: hosts: the variable ${name} is not set`);
    return found;
  };
  return JSON.parse(JSON.stringify(value), (_, text) =>
    typeof text === 'string' ? text.replace(/\$\{(\w+)\}/g, fill) : text,
  );
}

function hostOfName(name: string, what: string): string {
  const url = URL.parse(name.includes('://') ? name : `${name.endsWith(':443') ? 'https' : 'http'}://${name}`);
  if (url?.pathname !== '/')
    throw new UsageError(`${what}: hosts: write "${name}" like example.org or example.org:8080`);
  return url.host;
}
