import { readdirSync } from 'node:fs';
import type { Config } from '../../shared/config/config.ts';
import { codeOf, UsageError } from '../../shared/errors/errors.ts';

/**
 * For a command that adds nothing to an index. To start the local Redis would make a data folder under any mistyped name,
 * and the command would then report on an empty index. An empty folder passes, since someone has made it for this.
 */
export function requireDataFolder({ data, redis, objects }: Config): void {
  // With a server for either store, the index can be whole or be restored without the folder.
  const problem = redis || 'bucket' in objects ? undefined : problemWith(data);
  if (problem) throw new UsageError(`${problem}: name yours with --data, or make one with "crawldex crawl URL"`);
}

function problemWith(folder: string): string | undefined {
  try {
    const names = readdirSync(folder);
    const isOurs = names.length === 0 || names.includes('redis') || names.includes('objects');
    return isOurs ? undefined : `${folder} is not a data folder of crawldex`;
  } catch (error) {
    // Any other cause is told when the folder is opened.
    return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR' ? `There is no data folder ${folder}` : undefined;
  }
}
