import { readFile } from 'node:fs/promises';
import type { Browser } from 'playwright-core';
import { sleep } from '../../../shared/runtime/retry.ts';

/** V8 holds a page's objects to this. Buffers and the DOM lie outside its heap, and so need the watch below. */
export const MAX_HEAP_MB = 512;
const MAX_PROCESS_MB = 1024;
const CHECK_MS = 250;

/** On Linux, ends each page's process that has grown too large, for as long as the browser lives. */
export async function watchMemory(browser: Browser): Promise<void> {
  if (process.platform !== 'linux') return;
  const session = await browser.newBrowserCDPSession();
  while (browser.isConnected()) {
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    for (const { id } of processInfo.filter(({ type }) => type === 'renderer')) {
      const status = await readFile(`/proc/${id}/status`, 'latin1').catch(() => '');
      const kilobytes = Number(/^RssAnon:\s*(\d+)/m.exec(status)?.[1]);
      if (kilobytes > MAX_PROCESS_MB * 1024) process.kill(id, 'SIGKILL');
    }
    await sleep(CHECK_MS);
  }
}
