import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Config } from '../../shared/config/config.ts';
import { CrawldexError, messageOf } from '../../shared/errors/errors.ts';
import type { Log } from '../../shared/runtime/log.ts';

export type BackgroundMessage = 'running' | [level: 'info' | 'warn', line: string];

export interface BackgroundWorkers {
  /** Rejects if the thread ends by itself. */
  failed: Promise<never>;
  close(): Promise<void>;
}

/** Runs every stage on a thread of its own, so that a server's queries never wait behind a crawl. */
export async function startBackgroundWorkers(config: Config, log: Log): Promise<BackgroundWorkers> {
  const thread = new Worker(new URL('./background-thread.js', import.meta.url), { workerData: config });
  const ended = new Promise((resolve) => thread.once('exit', resolve));
  const failed = once(thread, 'error').then(([error]): never => {
    throw new CrawldexError(messageOf(error), { cause: error });
  });
  const running = new Promise<void>((resolve) => {
    thread.on('message', (message: BackgroundMessage) =>
      message === 'running' ? resolve() : log[message[0]](message[1]),
    );
  });
  await Promise.race([running, failed]);
  return {
    failed,
    async close() {
      thread.postMessage('close');
      await ended;
    },
  };
}
