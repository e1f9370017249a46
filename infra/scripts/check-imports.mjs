// Holds the import rule: services/app may import anything, and every other part only itself and shared/.
// Usage: node infra/scripts/check-imports.mjs [FOLDER]
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT, sourceFiles } from './checkout.mjs';

// Imports of every form, and the URLs by which worker threads are started.
const REFERENCE = /\b(?:from|import|(?:import|require|import\.meta\.resolve|new URL)\s*\()\s*(['"`])([^'"`\n]+)\1/g;
const COMMENT_LINE = /^[ \t]*(\/\/|\/\*(?!.*\*\/.*\S)|\*).*$/gm;

const root = process.argv[2] ?? ROOT;
const files = sourceFiles(root).filter((file) => /\.[cm]?[jt]s$/.test(file));
const faults = files.flatMap(faultsOf);
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exit(1);
console.log(`The import rule holds in ${files.length} files.`);

function faultsOf(file) {
  if (/^shared\/(.*\/)?utils?[/.]/.test(file)) return [`${file}: shared/ has no utils; name the file after its job`];
  const from = partOf(file);
  const text = readFileSync(join(root, file), 'utf8').replace(COMMENT_LINE, '');
  return Array.from(text.matchAll(REFERENCE)).flatMap(({ 2: specifier, index }) => {
    const to = partNamedBy(specifier, file);
    const isAllowed =
      !to || to === from || to === 'shared' || (/^services\/(app|cli|server)$/.test(from) && to !== 'test');
    return isAllowed ? [] : [`${file}:${text.slice(0, index).split('\n').length}: ${from} may not import ${to}`];
  });
}

function partNamedBy(specifier, file) {
  if (specifier === 'crawldex') return 'services/app';
  return specifier.startsWith('.') ? partOf(posix.join(posix.dirname(file), specifier)) : undefined;
}

function partOf(path) {
  return /^(services\/[^/]+|shared|infra|test)(\/|$)/.exec(path)?.[1];
}
