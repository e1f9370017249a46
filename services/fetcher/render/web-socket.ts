import type { WebSocketRoute } from 'playwright-core';
import type { WebSocket } from 'undici';
import { sleep } from '../../../shared/runtime/retry.ts';

/** A socket has no last answer to wait for, so the page gets this long to have its first ones. */
const FIRST_MESSAGES_MS = 1000;

/** Passes messages between a page's WebSocket and the real one until `ended`. It resolves when the page need wait no more. */
export function relayWebSocket(
  route: WebSocketRoute,
  socket: WebSocket,
  countBytes: (bytes: number) => void,
  ended: AbortSignal,
): Promise<void> {
  const opened = new Promise((resolve) => socket.addEventListener('open', resolve));
  const close = (): void => {
    socket.close();
    route.close().catch(() => {});
  };
  socket.binaryType = 'arraybuffer';
  route.onMessage((message) => opened.then(() => socket.send(message)));
  route.onClose(() => socket.close());
  socket.addEventListener('message', ({ data }) => {
    const message = typeof data === 'string' ? data : Buffer.from(data);
    try {
      countBytes(message.length + 1);
      route.send(message);
    } catch {
      close();
    }
  });
  if (ended.aborted) close();
  ended.addEventListener('abort', close);
  return new Promise((resolve) => {
    opened.then(() => sleep(FIRST_MESSAGES_MS, ended)).then(resolve);
    socket.addEventListener('close', () => {
      close();
      resolve();
    });
  });
}
