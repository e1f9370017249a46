// With `serve --processes`, a scrape reaches any one process, and must get the sums of all.
import cluster from 'node:cluster';
import { AggregatorRegistry, type Registry } from 'prom-client';
import { CrawldexError, messageOf } from '../../shared/errors/errors.ts';

const ASK = 'crawldex:metrics';

/** For a child process: it offers its own metrics to the parent, and gives a function that asks for the sums. */
export function metricsOfAllChildren(own: Registry): () => Promise<string> {
  AggregatorRegistry.setRegistries(own);
  // Making one starts prom-client's listener for the parent's requests.
  new AggregatorRegistry();
  const waiting: { resolve(text: string): void; reject(error: Error): void }[] = [];
  process.on('message', (message: { type?: string; text?: string; problem?: string }) => {
    if (message.type !== ASK) return;
    if (message.text === undefined) waiting.shift()?.reject(new CrawldexError(message.problem));
    else waiting.shift()?.resolve(message.text);
  });
  return () =>
    new Promise((resolve, reject) => {
      waiting.push({ resolve, reject });
      process.send?.({ type: ASK });
    });
}

/** For the parent process. */
export function sumMetricsOfChildren(): void {
  const aggregator = new AggregatorRegistry();
  cluster.on('message', async (child, message) => {
    if (message.type !== ASK) return;
    const answer = await aggregator.clusterMetrics().then(
      (text) => ({ text }),
      (error) => ({ problem: `A server process gave no metrics: ${messageOf(error)}` }),
    );
    if (child.isConnected()) child.send({ type: ASK, ...answer });
  });
}
