import { Piscina } from 'piscina';
import { codeOf, messageOf } from '../../../shared/errors/errors.ts';
import { UnreadableError } from './page.ts';

export interface Limits {
  timeoutMs: number;
  maxGrowthBytes: number;
}

const LIMITS: Limits = { timeoutMs: 60_000, maxGrowthBytes: 1 << 30 };
const MAX_HEAP_MB = 512;
const IDLE_MS = 5000;
const MEMORY_CHECK_MS = 100;

/** What a reader's thread answers for a file that it refuses. An error would lose its class on the way. */
export interface Refusal {
  cause: string;
}

let thread: Piscina | undefined;
let lastJob: Promise<unknown> = Promise.resolve();

function startThread(): Piscina {
  const pool = new Piscina({
    minThreads: 0,
    maxThreads: 1,
    idleTimeout: IDLE_MS,
    atomics: 'disabled',
    // Flags such as --input-type would change how the program is read.
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
  });
  // A thread that dies fails its task, which is where that is handled.
  return pool.on('error', () => {});
}

async function run<Result>(module: URL, kind: string, body: Buffer, limits: Limits): Promise<Result | Refusal> {
  thread ??= startThread();
  const tooLarge = `${kind} needs too much memory`;
  const stop = new AbortController();
  // The heap's limit does not cover buffers, where a compressed stream unfolds, so the process is watched too.
  const maxResidentBytes = process.memoryUsage.rss() + limits.maxGrowthBytes;
  const watch = setInterval(
    () => process.memoryUsage.rss() > maxResidentBytes && stop.abort(tooLarge),
    MEMORY_CHECK_MS,
  );
  const deadline = setTimeout(() => stop.abort(`${kind} takes too long to read`), limits.timeoutMs);
  try {
    const copy = new Uint8Array(body);
    return await thread.run(copy, { filename: module.href, transferList: [copy.buffer], signal: stop.signal });
  } catch (error) {
    if (stop.signal.aborted) return { cause: stop.signal.reason };
    return {
      cause: codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? tooLarge : `${kind} reader failed: ${messageOf(error)}`,
    };
  } finally {
    clearInterval(watch);
    clearTimeout(deadline);
  }
}

/**
 * Gives a file to the default export of a module, one file at a time, in a thread that is ended when a file passes a
 * limit. `kind` names such files in the cause of the `UnreadableError`.
 */
export async function readInThread<Result extends object>(
  module: URL,
  kind: string,
  body: Buffer,
  limits = LIMITS,
): Promise<Result> {
  const job = lastJob.then(() => run<Result>(module, kind, body, limits));
  lastJob = job.then(
    () => {},
    () => {},
  );
  const result = await job;
  if ('cause' in result) throw new UnreadableError(result.cause);
  return result;
}
