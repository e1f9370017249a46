import { once } from 'node:events';
import type { WebSocketRoute } from 'playwright-core';
import type { WebSocket } from 'undici';
import { sleep } from '../../../shared/runtime/retry.ts';

/** A socket has no last answer to wait for, so the page gets this long to have its first ones. */
const FIRST_MESSAGES_MS = 1000;

/** Passes messages between a page's WebSocket and the real one until `ended`. It resolves when the page need wait no more. */
export async function relayWebSocket(
  route: WebSocketRoute,
  connecting: Promise<WebSocket>,
  countBytes: (bytes: number) => void,
  ended: AbortSignal,
): Promise<void> {
  const close = (): void => {
    connecting.then((socket) => socket.close()).catch(() => {});
    route.close().catch(() => {});
  };
  const opened = connecting.then(async (socket) => {
    socket.binaryType = 'arraybuffer';
    socket.addEventListener('close', close);
    socket.addEventListener('message', ({ data }) => {
      const message = typeof data === 'string' ? data : Buffer.from(data);
      try {
        countBytes(message.length);
        route.send(message);
      } catch {
        close();
      }
    });
    await Promise.race([once(socket, 'open', { signal: ended }), once(socket, 'error').then(() => Promise.reject())]);
    return socket;
  });
  // The page takes its socket for open at once, so its messages wait here.
  route.onMessage((message) => opened.then((socket) => socket.send(message)).catch(() => {}));
  route.onClose(close);
  ended.addEventListener('abort', close);
  await opened.then(() => sleep(FIRST_MESSAGES_MS, ended), close);
}
