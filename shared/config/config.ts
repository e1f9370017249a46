import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { UsageError } from '../errors/errors.ts';
import type { ConfigFile } from './config-schema.ts';
import type { CrawlOptions } from './crawl-options.ts';
import { VERSION } from './version.ts';

const DEFAULT_FILES = ['crawldex.yaml', 'crawldex.yml'];
const INDEX_NAME = /^[a-z\d][\w.-]{0,63}$/i;

/** Settings as a program or the command line gives them. They beat variables, which beat the config file. */
export interface Options extends Omit<ConfigFile, '$schema'> {
  /** The path of a config file. Default: `crawldex.yaml`, if there is one. */
  config?: string;
}

export interface Config extends Omit<ConfigFile, 's3'> {
  data: string;
  index: string;
  objects: { folder: string } | { endpoint?: string; bucket: string };
  threads: number;
  userAgent: string;
  crawl: CrawlOptions;
  server: NonNullable<ConfigFile['server']>;
  adminToken: string | undefined;
  searchToken: string | undefined;
  embeddingKey: string | undefined;
}

export async function loadConfig(options: Options = {}, env: NodeJS.ProcessEnv = process.env): Promise<Config> {
  const { config, data, index, ...rest } = definedOnly(options);
  const path = config ?? (env.CRAWLDEX_CONFIG || DEFAULT_FILES.find((name) => existsSync(name)));
  // Reading and checking settings loads libraries that a plain search can do without.
  const reading = path || Object.keys(rest).length ? await import('./read-config.ts') : undefined;
  const file: ConfigFile = reading && path ? await reading.readConfigFile(path, env) : {};
  const given: ConfigFile = reading ? await reading.checkConfig(rest, 'Options', process.cwd()) : {};
  const name = index ?? (env.CRAWLDEX_INDEX || file.index) ?? 'default';
  if (!INDEX_NAME.test(name)) {
    throw new UsageError(`"${name}" cannot name an index: use up to 64 letters, digits, dots, dashes and underscores`);
  }
  if (data === '') throw new UsageError('The data folder has an empty name');
  const folder = resolve(data ?? (env.CRAWLDEX_DATA || file.data) ?? '.crawldex');
  const url = given.redis?.url ?? (env.REDIS_URL || file.redis?.url);
  const cluster = given.redis?.cluster ?? isOn(env.REDIS_CLUSTER) ?? file.redis?.cluster ?? false;
  if (cluster && !url) throw new UsageError('REDIS_CLUSTER needs REDIS_URL, the address of one of the nodes');
  const endpoint = given.s3?.endpoint ?? (env.S3_ENDPOINT || file.s3?.endpoint);
  const bucket = given.s3?.bucket ?? (env.S3_BUCKET || file.s3?.bucket);
  return {
    ...file,
    ...given,
    data: folder,
    index: name,
    redis: url ? { url, cluster } : undefined,
    objects: endpoint || bucket ? { endpoint, bucket: bucket ?? 'crawldex' } : { folder: resolve(folder, 'objects') },
    threads: given.threads ?? file.threads ?? Math.min(availableParallelism(), 8),
    userAgent: given.userAgent ?? (env.CRAWLDEX_USER_AGENT || file.userAgent) ?? `crawldex/${VERSION}`,
    crawl: { ...file.crawl, ...definedOnly(given.crawl ?? {}) },
    server: { ...file.server, ...definedOnly(given.server ?? {}) },
    semantic: mergeSemantic(given.semantic, file.semantic),
    embeddingKey: env.CRAWLDEX_EMBEDDING_KEY || undefined,
    adminToken: env.CRAWLDEX_ADMIN_TOKEN || undefined,
    searchToken: env.CRAWLDEX_SEARCH_TOKEN || undefined,
  };
}

/** What the file says of its model holds, unless another model is given. */
export function mergeSemantic(given: ConfigFile['semantic'], file: ConfigFile['semantic']): ConfigFile['semantic'] {
  if (!given || typeof file !== 'object') return given ?? file;
  if (given === true) return file;
  return given.model && given.model !== file.model ? given : { ...file, ...definedOnly(given) };
}

function isOn(value: string | undefined): boolean | undefined {
  return value ? !/^(?:0|false|no|off)$/i.test(value) : undefined;
}

function definedOnly<Values extends object>(values: Values): Partial<Values> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<Values>;
}
