import { setTimeout as sleep } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';

export default (ms) => sleep(ms, threadId);
