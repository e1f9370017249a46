// One of the processes of `serve --processes`. Node ends it if its parent goes away.

import { messageOf } from '../../shared/errors/errors.ts';
import { Crawldex } from '../app/crawldex.ts';
import { metricsOfAllChildren } from '../server/server-metrics.ts';
import { startServerWith } from '../server/start-server.ts';
import type { ChildNews, ChildOrders } from './server-processes.ts';
import { serviceLog } from './service-log.ts';

const tell = (news: ChildNews) => new Promise((sent) => process.send?.(news, sent));

// A terminal signals all processes at once, and the parent then sends SIGTERM.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {});
const stopped = new Promise((resolve) => process.on('SIGTERM', resolve));
const ordered = new Promise<ChildOrders>((resolve) =>
  process.on('message', (message: ChildOrders) => message.type === 'orders' && resolve(message)),
);

let crawldex: Crawldex | undefined;
try {
  await tell({ type: 'waiting' });
  const { config, options } = await ordered;
  crawldex = await Crawldex.openWith(config, serviceLog('server'));
  const { close, ...server } = await startServerWith(crawldex, options, metricsOfAllChildren);
  await tell({ type: 'started', server });
  await stopped;
  await close();
} catch (error) {
  await tell({ type: 'failed', problem: messageOf(error) });
  process.exitCode = 1;
}
await crawldex?.close();
process.exit();
