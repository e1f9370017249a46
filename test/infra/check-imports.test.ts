import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../shared/text-files/files.ts';

const ROOT = join(import.meta.dirname, '../..');

/** The rules that a project breaks. Each of its files imports a type from those listed for it. */
function brokenRules(imports: Record<string, string[]>) {
  const files = Object.fromEntries(Object.values(imports).flatMap((targets) => targets.map((file) => [file, ''])));
  for (const [file, targets] of Object.entries(imports)) {
    const up = '../'.repeat(file.split('/').length - 1);
    files[file] = targets.map((target, at) => `import type { T${at} } from '${up}${target}';`).join('\n');
  }
  const program = join(ROOT, 'node_modules/dependency-cruiser/bin/dependency-cruise.mjs');
  const args = [program, '--config', join(ROOT, '.dependency-cruiser.json'), ...Object.keys(imports)];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: folderWith(files), encoding: 'utf8' });
  const rules = [...new Set(stdout.match(/\b[a-z]+(?:-[a-z]+)+(?=: )/g))];
  expect(status === 0).toBe(rules.length === 0);
  return rules.sort();
}

test('a service may import itself and shared/, and the app everything', () => {
  const imports = {
    'services/a/x/y.ts': ['services/a/z.ts', 'shared/s/s.ts'],
    'services/app/main.ts': ['services/a/z.ts', 'infra/i.ts'],
    'shared/runtime/r.ts': ['shared/errors/e.ts'],
  };
  expect(brokenRules(imports)).toEqual([]);
});

test.each([
  ['no-file-cycle', { 'shared/a/a.ts': ['shared/a/b.ts'], 'shared/a/b.ts': ['shared/a/a.ts'] }],
  ['no-folder-cycle', { 'shared/a/1.ts': ['shared/b/2.ts'], 'shared/b/3.ts': ['shared/a/4.ts'] }],
  ['service-imports-only-shared', { 'services/a/a.ts': ['services/b/b.ts'] }],
  ['only-services-import-services', { 'shared/s/s.ts': ['services/a/a.ts'] }],
  ['shared-imports-no-infra', { 'shared/s/s.ts': ['infra/i.ts'] }],
  ['runtime-imports-only-errors', { 'shared/runtime/r.ts': ['shared/s/s.ts'] }],
  ['source-imports-no-test', { 'services/app/a.ts': ['test/t.ts'] }],
])('%s fails, even for an import of types alone', (rule, imports) => {
  expect(brokenRules(imports)).toEqual([rule]);
});
