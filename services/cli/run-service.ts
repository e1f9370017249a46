import type { Command } from 'commander';
import type { Crawldex } from '../app/crawldex.ts';
import type { BackgroundWorkers } from './background-workers.ts';
import type { CrawlFlags } from './flags.ts';
import { withCrawldex } from './session.ts';

interface Service<Server> {
  /** Comes first, so that a port in use stops the command before it has done anything. */
  listen(crawldex: Crawldex): Promise<Server>;
  /** Whether every stage runs beside it, in the background. */
  withPipeline?: boolean;
  begin(crawldex: Crawldex, server: Server): Promise<void>;
}

/** Runs until a signal, which is no failure: requests and jobs in hand are finished, and the command exits with 0. */
export async function runService<Server extends { close(): Promise<void> } | undefined>(
  command: Command,
  name: string,
  { listen, withPipeline, begin }: Service<Server>,
): Promise<void> {
  const log = (await import('./service-log.ts')).serviceLog(name);
  await withCrawldex(
    command,
    async ({ crawldex, signal }) => {
      const stopped = new Promise((resolve) => signal.addEventListener('abort', resolve));
      const server = await listen(crawldex);
      const starting = withPipeline ? startPipeline(crawldex) : undefined;
      const run = async (): Promise<void> => {
        const pipeline = await starting;
        await begin(crawldex, server);
        await (pipeline?.failed ?? stopped);
      };
      try {
        await Promise.race([stopped, run()]);
        log.info('Stopping. Work that is queued stays queued.');
      } finally {
        await Promise.all([
          server?.close(),
          starting?.then(
            (pipeline) => pipeline.close(),
            () => {},
          ),
        ]);
      }
    },
    { heedsSignal: true, makesData: true, log, userAgent: command.opts<CrawlFlags>().userAgent },
  );
}

async function startPipeline(crawldex: Crawldex): Promise<BackgroundWorkers> {
  // Here a wrong setting is still a UsageError, which no thread can pass on.
  await crawldex.ensureIndex();
  return (await import('./background-workers.ts')).startBackgroundWorkers(crawldex.config, crawldex.log);
}
