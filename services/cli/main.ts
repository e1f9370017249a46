#!/usr/bin/env node
import module from 'node:module';
import { CommanderError } from 'commander';
import { CrawldexError, codeOf, messageOf, UsageError } from '../../shared/errors/errors.ts';
import { rerunIfAddressesAreLimited } from './address-limit.ts';
import { createProgram } from './program.ts';
import { Interrupted } from './session.ts';
import { say } from './terminal.ts';

// Node 22 and later keep compiled modules between runs.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

// A reader such as `head` may leave early. Commands see that when they next write.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (codeOf(error) === 'EPIPE') return 0;
  const isExpected = error instanceof CrawldexError || !process.env.CRAWLDEX_DEBUG;
  if (isExpected) say(`crawldex: ${messageOf(error)}`);
  else console.error(error);
  if (error instanceof Interrupted) return error.exitCode;
  return error instanceof UsageError ? 2 : 1;
}

try {
  process.exitCode = await rerunIfAddressesAreLimited();
  if (process.exitCode === undefined) await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
// A connection to a store that is away would keep the process alive.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit();
