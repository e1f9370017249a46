import cluster, { type Worker } from 'node:cluster';
import { join } from 'node:path';
import type { Config } from '../../shared/config/config.ts';
import { CrawldexError, messageOf } from '../../shared/errors/errors.ts';
import type { Crawldex } from '../app/crawldex.ts';
import { sumMetricsOfChildren } from '../server/server-metrics.ts';
import type { RunningServer, ServerOptions } from '../server/start-server.ts';

const RESTART_MS = 1000;

export interface ChildOrders {
  type: 'orders';
  config: Config;
  options: ServerOptions;
}

type Started = Omit<RunningServer, 'close'>;

export type ChildNews =
  { type: 'waiting' } | { type: 'started'; server: Started } | { type: 'failed'; problem: string };

/** As `startServer`, in child processes that share one port. One that ends is replaced. */
export async function startServerProcesses(
  { config, log }: Crawldex,
  options: ServerOptions,
  count: number,
): Promise<RunningServer> {
  const running = new Map<Worker, Promise<unknown>>();
  let isClosing = false;
  cluster.setupPrimary({ exec: join(import.meta.dirname, 'server-child.js'), args: [], serialization: 'advanced' });
  sumMetricsOfChildren();

  function start(): Promise<Started> {
    // A message to a child that has just ended fails, and its exit is dealt with below.
    const child = cluster.fork().on('error', () => {});
    return new Promise((resolve, reject) => {
      let hasStarted = false;
      child.on('message', (news: ChildNews) => {
        if (news.type === 'waiting') child.send({ type: 'orders', config, options } satisfies ChildOrders);
        if (news.type === 'failed') reject(new CrawldexError(news.problem));
        if (news.type !== 'started') return;
        hasStarted = true;
        resolve(news.server);
      });
      running.set(child, new Promise((ended) => child.once('exit', ended)));
      child.once('exit', (code, signal) => {
        running.delete(child);
        const problem = new CrawldexError(`A server process ended with ${signal ?? `code ${code}`}`);
        if (hasStarted) replace(problem);
        else reject(problem);
      });
    });
  }

  function replace(problem: unknown): void {
    setTimeout(() => {
      if (isClosing) return;
      log.warn(`${messageOf(problem)}; starting another`);
      start().catch(replace);
    }, RESTART_MS);
  }

  async function close(): Promise<void> {
    isClosing = true;
    for (const child of running.keys()) child.process.kill('SIGTERM');
    await Promise.all(running.values());
  }

  try {
    const [server] = await Promise.all(Array.from({ length: count }, start));
    return { ...server, close };
  } catch (error) {
    await close();
    throw error;
  }
}
