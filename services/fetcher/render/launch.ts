import { createRequire } from 'node:module';
import type { Browser } from 'playwright-core';
import { messageOf } from '../../../shared/errors/errors.ts';
import { findBrowser, NoBrowserError } from './find-browser.ts';
import { MAX_HEAP_MB } from './memory-watch.ts';

const LAUNCH_MS = 60_000;
const SECRETS = /^(?:CRAWLDEX|AWS|S3|REDIS|MINIO)_|_PROXY$/i;

/** The browser has no network of its own: what a tab does not hand to crawldex meets a proxy that does not exist. */
const NO_NETWORK = [
  '--proxy-server=http://proxy.invalid:1',
  '--proxy-bypass-list=<-loopback>',
  '--host-resolver-rules=MAP * ~NOTFOUND',
  '--disable-quic',
  // Chrome and the headless shell have different names for this.
  '--webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
];
const TEXT_ONLY = ['--blink-settings=imagesEnabled=false', '--disable-remote-fonts', '--disable-gpu', '--kiosk'];

/** The browser takes only the last such list, so this one repeats what matters of Playwright's. */
const DISABLED_FEATURES = [
  // With these, each page would get a new process or frame.
  'IsolateSandboxedIframes,RenderDocument,SpareRendererForSitePerProcess',
  // Parts of the window, which nobody sees.
  'WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,LensOverlay,MediaRouter,OptimizationHints,PaintHolding,Translate',
  // A page is loaded from the address that it was fetched from.
  'HttpsUpgrades,HttpsFirstBalancedModeAutoEnable',
];

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

/** It talks to the browser over a pipe, and the browser ends when that closes, as it does when this process is killed. */
export async function launchBrowser(env: NodeJS.ProcessEnv): Promise<Browser> {
  const executablePath = findBrowser(env);
  const { chromium } = createRequire(import.meta.url)('playwright-core') as typeof import('playwright-core');
  try {
    return await chromium.launch({
      executablePath,
      chromiumSandbox: !isRoot(),
      args: [
        ...NO_NETWORK,
        ...TEXT_ONLY,
        `--disable-features=${DISABLED_FEATURES}`,
        `--js-flags=--max-old-space-size=${MAX_HEAP_MB}`,
      ],
      env: Object.fromEntries(Object.entries(env).filter(([name]) => !SECRETS.test(name))),
      timeout: LAUNCH_MS,
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    });
  } catch (error) {
    const log = messageOf(error);
    if (/sandboxing failed|no usable sandbox|new namespace|SUID sandbox/i.test(log)) {
      throw new NoBrowserError(
        `${executablePath} cannot start its sandbox. Allow user namespaces or install the package chromium-sandbox, and crawl again.`,
      );
    }
    const cause = /\[err\] (.+)/.exec(log)?.[1] ?? log.split('\n')[0];
    throw new NoBrowserError(`${executablePath} does not start (${cause}). Name another browser in CRAWLDEX_BROWSER.`);
  }
}
