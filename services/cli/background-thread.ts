// The thread that `startBackgroundWorkers` starts.

import { once } from 'node:events';
import { getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Crawldex } from '../app/crawldex.ts';
import type { BackgroundMessage } from './background-workers.ts';

const NICENESS = 10;

const port = parentPort as MessagePort;
const tell = (message: BackgroundMessage): void => port.postMessage(message);

const crawldex = await Crawldex.openWith(workerData, {
  info: (line) => tell(['info', line]),
  warn: (line) => tell(['warn', line]),
});
try {
  // Only Linux keeps a priority for each thread. The threads that this one starts inherit it.
  if (process.platform === 'linux') setPriority(Math.max(NICENESS, getPriority()));
  await crawldex.work();
  tell('running');
  await once(port, 'message');
} finally {
  await crawldex.close();
}
// This ends only the thread, which a connection to a store that is away would keep alive.
process.exit();
