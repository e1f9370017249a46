// One of the processes of `serve --processes`. Node ends it if its parent goes away.
import { messageOf } from '../../shared/errors/errors.ts';
import { Engine } from '../app/engine.ts';
import { metricsOfAllChildren } from './server-metrics.ts';
import type { ChildNews, ChildOrders } from './server-processes.ts';
import { serviceLog } from './service-log.ts';
import { startServerWith } from './start-server.ts';

const tell = (news: ChildNews) => new Promise((sent) => process.send?.(news, sent));

// A terminal signals all processes at once, and the parent then sends SIGTERM.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {});
const stopped = new Promise((resolve) => process.on('SIGTERM', resolve));
const ordered = new Promise<ChildOrders>((resolve) =>
  process.on('message', (message: ChildOrders) => message.type === 'orders' && resolve(message)),
);

let engine: Engine | undefined;
try {
  await tell({ type: 'waiting' });
  const { config, options } = await ordered;
  engine = await Engine.open(config, serviceLog('server'));
  const { close, ...server } = await startServerWith(engine, options, metricsOfAllChildren);
  await tell({ type: 'started', server });
  await stopped;
  await close();
} catch (error) {
  await tell({ type: 'failed', problem: messageOf(error) });
  process.exitCode = 1;
}
await engine?.close();
process.exit();
