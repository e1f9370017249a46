// Crawlee's PlaywrightCrawler, told which element to wait for. It only reads the pages, and builds no index.
// Usage: CRAWLDEX_BROWSER=PATH node crawlee-playwright.mjs START_URL TABS
import { Configuration, LogLevel, log, PlaywrightCrawler } from '@crawlee/playwright';

log.setLevel(LogLevel.OFF);
const counts = { pages: 0, shells: 0 };
const tabs = Number(process.argv[3]);
const crawler = new PlaywrightCrawler(
  {
    minConcurrency: tabs,
    maxConcurrency: tabs,
    useSessionPool: false,
    browserPoolOptions: { useFingerprints: false },
    launchContext: { launchOptions: { executablePath: process.env.CRAWLDEX_BROWSER, args: ['--disable-gpu'] } },
    async requestHandler({ page, enqueueLinks }) {
      await page.waitForSelector('main h1');
      counts.pages++;
      if (!(await page.content()).includes('<p>')) counts.shells++;
      await enqueueLinks();
    },
  },
  new Configuration({ persistStorage: false }),
);
await crawler.run([process.argv[2]]);
console.log(JSON.stringify(counts));
