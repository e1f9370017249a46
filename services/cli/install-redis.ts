import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { NoRedisError } from '../../infra/local-redis/install-command.ts';
import { CrawldexError } from '../../shared/errors/errors.ts';
import { say } from './terminal.ts';

/**
 * Where the error is that no Redis was found, offers a terminal's user the command that installs one, and runs it on a
 * yes. In every other case it throws.
 */
export async function offerToInstallRedis(error: unknown, signal: AbortSignal): Promise<void> {
  const command = error instanceof NoRedisError && process.stdin.isTTY && process.stderr.isTTY && error.installCommand;
  if (!command) throw error;
  for (const line of [
    'crawldex needs Redis, and found none that it can use. This installs one:',
    '',
    `  ${command}`,
    '',
  ])
    say(line);
  const isWanted = /^\s*y(?:es)?\s*$/i.test(await ask('Run it now? [y/N] ', signal));
  if (!isWanted) throw new CrawldexError('Redis is not installed: run the command above, or set REDIS_URL');
  // What it prints is no result of ours, so it goes to standard error.
  const [code] = await once(spawn('/bin/sh', ['-c', command], { stdio: [0, 2, 2] }), 'exit');
  if (code !== 0) throw new CrawldexError('The command above failed: install Redis another way, or set REDIS_URL');
}

/** Ctrl-C and Ctrl-D give an empty answer. */
async function ask(question: string, signal: AbortSignal): Promise<string> {
  process.stderr.write(question);
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  try {
    for await (const line of lines) return line;
  } finally {
    lines.close();
  }
  say('');
  return '';
}
