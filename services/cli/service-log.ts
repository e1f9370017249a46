import { destination, pino, stdTimeFunctions } from 'pino';
import type { Log } from '../../shared/runtime/log.ts';
import { printable, say } from './terminal.ts';

/** For a process that runs long, on standard error: plain lines for a terminal, and else pino's JSON lines. */
export function serviceLog(name: string): Log {
  if (process.stderr.isTTY) return { info: say, warn: say };
  const logger = pino({ name, timestamp: stdTimeFunctions.isoTime }, destination({ fd: 2, sync: true }));
  return { info: (line) => logger.info(printable(line)), warn: (line) => logger.warn(printable(line)) };
}
