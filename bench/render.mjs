// Crawls a single-page app of 200 pages beside Crawlee's PlaywrightCrawler, with the same browser.
// Usage: node bench/render.mjs [--runs N] [--peer-tabs N,N...]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CLI, folderOfSite, median, newFolder, printRow, proportionalMbBelow } from './harness.mjs';

const PAGES = 200;
const PACKAGES = ['@crawlee/playwright@3', 'playwright@1', 'vue@3', 'vue-router@4'];
const SHELL = `<!doctype html><html lang="en"><title>Manual</title><div id="app"></div>
<script src="/vue.js"></script><script src="/router.js"></script><script src="/app.js"></script>`;
const APP = `const Page = {
  data: () => ({ page: null }),
  async created() {
    this.page = await (await fetch('/api/' + (this.$route.params.number || 0))).json();
    document.title = this.page.title;
  },
  template: \`<main v-if="page"><h1>{{ page.title }}</h1><p v-for="text in page.paragraphs">{{ text }}</p>
    <nav><router-link v-for="number in page.links" :to="'/page/' + number">Page {{ number }}</router-link></nav></main>\`,
};
const routes = ['/', '/page/:number'].map((path) => ({ path, component: Page }));
const router = VueRouter.createRouter({ history: VueRouter.createWebHistory(), routes });
Vue.createApp({ template: '<router-view/>' }).use(router).mount('#app');`;

const { values } = parseArgs({
  options: { runs: { type: 'string', default: '3' }, 'peer-tabs': { type: 'string', default: '2,4,8' } },
});
const peers = join(process.env.PEER_CACHE ?? tmpdir(), 'peers-render');
if (!existsSync(join(peers, 'node_modules')))
  execFileSync('npm', ['install', '--silent', '--ignore-scripts', '--prefix', peers, ...PACKAGES]);
copyFileSync(join(import.meta.dirname, 'peers/crawlee-playwright.mjs'), join(peers, 'crawlee-playwright.mjs'));

/** The app's text is that of the PostgreSQL manual, and its pages form a tree. */
function pageData() {
  const folder = folderOfSite('postgres');
  const names = readdirSync(folder).filter((name) => name.startsWith('sql-'));
  return Array.from({ length: PAGES }, (_, number) => {
    const html = readFileSync(join(folder, names[number % names.length]), 'utf8');
    const paragraphs = Array.from(html.matchAll(/<p>(.*?)<\/p>/gs), ([, text]) => text.replace(/<.*?>/gs, ''));
    const links = [1, 2, 3, 4, 5, 6].map((child) => 6 * number + child).filter((child) => child < PAGES);
    return [`/api/${number}`, ['application/json', JSON.stringify({ title: `Page ${number}`, paragraphs, links })]];
  });
}

const library = (path) => ['text/javascript', readFileSync(join(peers, 'node_modules', path))];
const files = new Map([
  ['/vue.js', library('vue/dist/vue.global.prod.js')],
  ['/router.js', library('vue-router/dist/vue-router.global.prod.js')],
  ['/app.js', ['text/javascript', APP]],
  ...pageData(),
]);
const server = createServer(({ url }, response) => {
  const [type, body] = files.get(url) ?? (/^\/(?:page\/\d+)?$/.test(url) ? ['text/html', SHELL] : []);
  const caching = type === 'text/javascript' ? 'max-age=3600' : 'no-cache';
  response.writeHead(type ? 200 : 404, { 'content-type': type ?? 'text/plain', 'cache-control': caching }).end(body);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
const url = `http://127.0.0.1:${server.address().port}/`;
const browser = process.env.CRAWLDEX_BROWSER ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();

/** The command prints JSON with its counts of pages and of those among them that stayed empty. */
async function measure(args) {
  const began = performance.now();
  const env = { ...process.env, CRAWLDEX_BROWSER: browser };
  const child = spawn(process.execPath, args, { env, cwd: newFolder(), stdio: ['ignore', 'pipe', 'ignore'] });
  let [output, peakMb] = ['', 0];
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  const sampler = setInterval(() => {
    peakMb = Math.max(peakMb, proportionalMbBelow(child.pid));
  }, 2000);
  await once(child, 'close');
  clearInterval(sampler);
  const { pages, shells } = JSON.parse(output);
  if (pages - shells !== PAGES) throw new Error(`${args.join(' ')} read ${pages - shells} of ${PAGES} pages`);
  return { seconds: (performance.now() - began) / 1000, peakMb };
}

const commands = [
  ['crawldex --render auto', [CLI, '--json', 'crawl', url, '--render', 'auto']],
  ...(values['peer-tabs'].match(/\d+/g) ?? []).map((tabs) => [
    `Crawlee, ${tabs} tabs`,
    [join(peers, 'crawlee-playwright.mjs'), url, tabs],
  ]),
];
printRow('What', 'Seconds', 'Pages a second', 'Peak MB');
for (const [name, args] of commands) {
  const runs = [];
  while (runs.length < Number(values.runs)) runs.push(await measure(args));
  const seconds = median(runs.map((run) => run.seconds));
  printRow(name, seconds.toFixed(1), (PAGES / seconds).toFixed(1), Math.max(...runs.map(({ peakMb }) => peakMb)));
}
server.close();
