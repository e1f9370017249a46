// Loaded into a command with --import. FAULT="write when count signal" sends that signal to the process itself
// just before or after the count-th such write.
import { writeSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const [write, when, count, signal] = process.env.FAULT.split(' ');
const [className, method, keyPart = ''] = write.split('.');
const MODULES = {
  FolderStore: 'shared/objects/folder-store.js',
  Ledger: 'shared/pipeline/ledger.js',
  Queues: 'shared/pipeline/queues.js',
  Catalog: 'shared/pipeline/catalog.js',
  UrlStore: 'shared/frontier/url-store.js',
  CrawlStore: 'shared/frontier/crawl-store.js',
  IndexWriter: 'services/indexer/index-writer.js',
};

const { prototype } = (await import(pathToFileURL(`${process.env.FAULT_DIST}/${MODULES[className]}`)))[className];
const original = prototype[method];
if (!original) throw new Error(`There is no ${write}`);
let calls = 0;

function strike() {
  writeSync(2, 'FAULT STRUCK\n');
  process.kill(process.pid, signal);
}

prototype[method] = async function (...args) {
  const writesNothing = args.some((value) => Array.isArray(value) && value.length === 0);
  const isMeant = !writesNothing && (!keyPart || String(args[0]).includes(keyPart)) && ++calls === Number(count);
  if (isMeant && when === 'before') strike();
  const result = await original.apply(this, args);
  if (isMeant && when === 'after') strike();
  return result;
};
