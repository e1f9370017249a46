// What an idle `crawldex serve` costs: Redis commands a second, those inside scripts included, and CPU.
// Usage: node bench/idle.mjs    (on Linux; it takes about two and a half minutes)
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Crawldex } from '../dist/services/app/index.js';
import { connectRedis } from '../dist/shared/redis/connect.js';

const SECONDS = 120;
const data = mkdtempSync(join(tmpdir(), 'crawldex-idle-'));
const crawldex = await Crawldex.open({ data });
await crawldex.add(Array.from({ length: 1000 }, (_, at) => ({ id: `${at}`, text: `tide ${at}` })));
await crawldex.add([{ id: '1', text: 'replaced' }]);
const socket = crawldex.redis.options.path;
const server = spawn(
  process.execPath,
  [join(import.meta.dirname, '../dist/services/cli/main.js'), 'serve', '--port', '0', '--data', data],
  { stdio: 'ignore' },
);
await sleep(3000);
await crawldex.close();
await sleep(20_000);
const redis = await connectRedis({ socket });
const read = async () => {
  const [user, system] = readFileSync(`/proc/${server.pid}/stat`, 'latin1').split(') ')[1].split(' ').slice(11, 13);
  return [Number(/total_commands_processed:(\d+)/.exec(await redis.info('stats'))[1]), Number(user) + Number(system)];
};
const before = await read();
await sleep(SECONDS * 1000);
const [commands, ticks] = (await read()).map((value, at) => (value - before[at]) / SECONDS);
console.log(`${commands.toFixed(1)} Redis commands a second, ${ticks.toFixed(2)}% of a core`);
redis.disconnect();
server.on('exit', () => rmSync(data, { recursive: true })).kill();
