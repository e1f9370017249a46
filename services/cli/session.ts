import type { Command } from 'commander';
import { CrawldexError } from '../../shared/errors/errors.ts';
import type { Crawldex, OpenOptions } from '../app/crawldex.ts';
import { requireDataFolder } from './data-folder.ts';
import { type CommonFlags, semanticOf } from './flags.ts';
import { progressLine, progressText } from './progress.ts';
import { say } from './terminal.ts';

const EXIT_CODES = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 } as const;
/** `npm start` and a terminal both pass one Ctrl-C on, so only a later signal means "now". */
const SAME_SIGNAL_MS = 1000;

export class Interrupted extends CrawldexError {
  readonly exitCode: number;

  constructor(signal: keyof typeof EXIT_CODES) {
    super('Stopped. Work that was queued stays queued, and the same command goes on from here.');
    this.exitCode = EXIT_CODES[signal];
  }
}

export interface Session {
  crawldex: Crawldex;
  flags: CommonFlags;
  /** Aborted by Ctrl-C or SIGTERM, with an `Interrupted` as its reason. */
  signal: AbortSignal;
}

interface SessionOptions extends OpenOptions {
  /** At a signal, an `act` that heeds it is waited for; any other is left behind. */
  heedsSignal?: boolean;
  /** False for the commands that must work on an index whose upgrade has failed. */
  upgrades?: boolean;
  /** Set for a command that can begin an index. Any other refuses a data folder that is not there. */
  makesData?: boolean;
}

/** Opens the index that the flags name, and closes it however `act` ends. */
export async function withCrawldex(
  command: Command,
  act: (session: Session) => Promise<void>,
  {
    heedsSignal = false,
    upgrades = true,
    makesData = false,
    log = { info: say, warn: say, progress: progressText() },
    ...options
  }: SessionOptions = {},
): Promise<void> {
  const flags = command.optsWithGlobals<CommonFlags>();
  const signal = stopSignal();
  const [{ Crawldex }, { loadConfig }] = await Promise.all([
    import('../app/crawldex.ts'),
    import('../../shared/config/config.ts'),
  ]);
  const { data, index, config } = flags;
  const settings = await loadConfig({ data, index, config, semantic: semanticOf(command.opts()), ...options });
  if (!makesData) requireDataFolder(settings);
  const crawldex = await Crawldex.openWith(settings, log).catch(async (error) => {
    await (await import('./install-redis.ts')).offerToInstallRedis(error, signal);
    return Crawldex.openWith(settings, log);
  });
  try {
    if (upgrades) await crawldex.upgrade({ signal, onProgress: progressLine(undefined, log) });
    signal.throwIfAborted();
    const stopped = new Promise<never>((_, reject) =>
      signal.addEventListener('abort', () => heedsSignal || reject(signal.reason)),
    );
    await Promise.race([act({ crawldex, flags, signal }), stopped]);
  } finally {
    await crawldex.close();
  }
}

/** How to name the same index in a command that the user is told to run. */
export function sameIndex({ data, index, config }: CommonFlags): string {
  const quote = (word: string): string => (/^[\w./:@=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  return Object.entries({ data, index, config })
    .map(([flag, value]) => (value === undefined ? '' : ` --${flag} ${quote(value)}`))
    .join('');
}

function stopSignal(): AbortSignal {
  const stop = new AbortController();
  let stoppedAt = 0;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      if (stoppedAt && Date.now() - stoppedAt > SAME_SIGNAL_MS) process.exit(EXIT_CODES[name]);
      stoppedAt ||= Date.now();
      stop.abort(new Interrupted(name));
    });
  }
  return stop.signal;
}
