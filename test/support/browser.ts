import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { type Browser, chromium, type Page } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** `CHROMIUM`, or a Chromium on the PATH. Without one: undefined, and a message. */
export function findChromium(): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const path = process.env.CHROMIUM || onPath.find((candidate) => existsSync(candidate));
  if (!path) console.warn('Skipping the browser tests: install Chromium, or set CHROMIUM to its path.');
  return path;
}

export function launchBrowser(executablePath: string | undefined): Promise<Browser> {
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** A line for each element that breaks one of axe's rules. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  // A script tag would be refused by the page's Content-Security-Policy.
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run()');
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 150)}`));
}

/** Runs in the page. A select is as wide as its longest option unless it is told otherwise. */
const CUT_OFF = `[
  ...[...document.querySelectorAll('select')].filter((select) => {
    const width = select.offsetWidth;
    select.style.width = 'max-content';
    const needed = select.offsetWidth;
    select.style.width = '';
    return needed > width;
  }),
  ...[document.documentElement, ...document.querySelectorAll('header nav')].filter((one) => one.scrollWidth > one.clientWidth),
].map((one) => 'cut off: ' + one.outerHTML.slice(0, 60))`;

/** What axe finds and what is cut off, dark on a phone and light on a desktop. The page is left as the latter. */
export async function screenFaults(page: Page): Promise<string[]> {
  const faults: string[] = [];
  for (const [width, colorScheme] of [
    [360, 'dark'],
    [1280, 'light'],
  ] as const) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    const found = [...(await accessibilityFaults(page)), ...(await page.evaluate<string[]>(CUT_OFF))];
    faults.push(...found.map((fault) => `${width} px, ${colorScheme}: ${fault}`));
  }
  return faults;
}
