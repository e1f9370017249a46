import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { onExit } from 'signal-exit';
import { CrawldexError, codeOf, messageOf } from '../../shared/errors/errors.ts';
import type { RedisAddress } from '../../shared/redis/address.ts';
import { enterRedisFolder, shortPathTo } from './redis-folder.ts';
import { ensureServer, findServer, type Server, stopServer } from './server.ts';

const RESTART_PAUSE_MS = 1000;

export interface LocalRedis {
  address: RedisAddress;
  /** Stops Redis, unless another command still uses it. Close your connections first. */
  release(): Promise<void>;
}

/** A Redis for this data folder, shared with every other command that uses the folder, and restarted if it dies. */
export async function useLocalRedis(
  dataFolder: string,
  announce: (line: string) => void,
  onSpawned?: () => void,
): Promise<LocalRedis> {
  const { folder, user } = await enterRedisFolder(dataFolder);
  const withLock = <T>(work: () => Promise<T>) => {
    // The system may have cleared the link out of /tmp since.
    shortPathTo(folder.path, folder.id);
    return user.withLock(work, () => announce(`Waiting for another crawldex command that uses ${dataFolder}`));
  };
  const released = new AbortController();
  const onRelease = once(released.signal, 'abort');

  let server: Server;
  try {
    server = await withLock(() => ensureServer(folder, announce, { onSpawned }));
  } catch (error) {
    user.leave();
    if (error instanceof CrawldexError) throw error;
    throw new CrawldexError(`Cannot start Redis in ${folder.path} (${codeOf(error) ?? messageOf(error)})`);
  }
  const { address } = server;

  async function keepRunning(): Promise<void> {
    let lastProblem = '';
    for (;;) {
      server.control.socket.unref().resume();
      await Promise.race([server.control.closed, onRelease]);
      if (released.signal.aborted) return;
      try {
        if (!lastProblem) announce('The local Redis has stopped: starting it again');
        server = await withLock(() => ensureServer(folder, announce, { keep: address }));
        lastProblem = '';
      } catch (error) {
        if (messageOf(error) !== lastProblem) announce(messageOf(error));
        lastProblem = messageOf(error);
        await sleep(RESTART_PAUSE_MS, undefined, { signal: released.signal, ref: false }).catch(() => {});
      }
    }
  }

  /** For a process that exits without `release`, or that a signal ends. A write to an idle socket goes out at once, with no event loop. */
  function stopOnExit(): void {
    try {
      if (user.isOnlyUser()) server.control.socket.write('SHUTDOWN NOSAVE\r\n');
      user.leave();
    } catch {}
  }

  async function release(): Promise<void> {
    released.abort();
    await keeping;
    server.control.socket.ref();
    try {
      // Once the folder is deleted, nobody can find its Redis again.
      if (!existsSync(folder.path)) return await stopServer(server);
      await withLock(async () => {
        const running = (await user.leaveAsLast()) && (await findServer(folder));
        if (running) await stopServer(running);
      });
    } catch (error) {
      announce(messageOf(error));
    } finally {
      server.control.socket.destroy();
      forgetExit();
      user.leave();
    }
  }

  const keeping = keepRunning();
  const forgetExit = onExit(stopOnExit);
  let releasing: Promise<void> | undefined;
  return { address, release: () => (releasing ??= release()) };
}
