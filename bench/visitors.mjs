// How often the first hit is right for what a site's visitors type, after a crawl with default settings.
// The site's own markup gives the queries and their answers. SHOW_MISSES=1 lists the misses.
// Usage: node bench/visitors.mjs [--semantic] [--keep FOLDER] [SITE...]      Needs: nginx-light, python3-lxml
// --keep leaves the indexes in a folder, so that the next run need not crawl and embed.
import { execFileSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { Crawldex, folderOfSite, newFolder, printRow, serveSite } from './harness.mjs';

const KINDS = ['title', 'question', 'typing', 'typo', 'section', 'name'];
const MIN_QUERIES = 20;
/** Of a manual in many languages, the English part. */
const PARTS = { apache: 'en', handbook: 'en-US' };

const {
  values: { semantic, keep },
  positionals: sites,
} = parseArgs({ options: { semantic: { type: 'boolean' }, keep: { type: 'string' } }, allowPositionals: true });

printRow('Site', ...KINDS);
printRow(...Array(1 + KINDS.length).fill('---'));
for (const name of sites.length > 0 ? sites : ['postgres', 'python', 'jdk', 'apache', 'handbook']) {
  const folder = join(folderOfSite(name), PARTS[name] ?? '');
  const lines = execFileSync(join(import.meta.dirname, 'tools/visitor-queries'), [folder], { encoding: 'utf8' });
  const queries = lines.trim().split('\n').map(JSON.parse);
  const crawldex = await Crawldex.open({ data: keep ? join(keep, basename(name)) : newFolder(), semantic });
  const [kept] = (await crawldex.urls({ limit: 1 })).urls;
  const root = kept ? new URL('/', kept.url).href : `http://127.0.0.1:${await serveSite(folder)}/`;
  // Adding nothing waits for any vectors that the kept index lacks.
  await (kept ? crawldex.add([]) : crawldex.crawl(`${root}index.html`));
  for (const mode of semantic ? ['words', 'hybrid'] : ['words']) {
    const shares = [];
    for (const kind of KINDS) {
      const own = queries.filter((query) => query.kind === kind);
      let right = 0;
      for (const query of own) right += await isAnswered(crawldex, root, query, mode);
      shares.push(own.length >= MIN_QUERIES ? (right / own.length).toFixed(2) : '');
    }
    printRow(semantic ? `${name}, ${mode}` : name, ...shares);
  }
  await crawldex.close();
}

/** By the first hit, or by one of the first three for a half-typed title. */
async function isAnswered(crawldex, root, { kind, text, path, anchors }, mode) {
  const { hits } = await crawldex.search(text, { mode, limit: kind === 'typing' ? 3 : 1, typing: kind === 'typing' });
  const isRight = hits.some(({ link }) => {
    const [page, anchor] = link.slice(root.length).split('#').map(decodeURIComponent);
    return page.replace(/(^|\/)$/, '$1index.html') === path && (!anchors.length || anchors.includes(anchor));
  });
  if (!isRight && process.env.SHOW_MISSES) console.error(kind, text, path, anchors, hits[0]?.link);
  return isRight;
}
