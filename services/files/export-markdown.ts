import { lstat, mkdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { CrawldexError, codeOf, messageOf } from '../../shared/errors/errors.ts';
import { escapeLabel, escapeText, heading, link, withoutControls } from '../../shared/markdown/syntax.ts';
import type { MarkdownPage } from '../../shared/messages/markdown-page.ts';
import { groupBy } from '../../shared/runtime/chunks.ts';
import { LISTING_FILE, MarkdownPaths } from './markdown-paths.ts';

interface Entry {
  site: string;
  path: string;
  line: string;
}

/** Writes a file for each page, and an llms.txt that lists them. Gives the number of pages. */
export async function exportMarkdown(pages: AsyncIterable<MarkdownPage>, out: string, index: string): Promise<number> {
  const root = resolve(out);
  await writing(root, () => mkdir(root, { recursive: true }));
  const [paths, entries] = [new MarkdownPaths(), [] as Entry[]];
  for await (const page of pages) {
    const names = paths.of(page);
    await writeInside(root, names, frontMatterOf(page) + page.markdown);
    const [path, notes] = [names.join('/'), escapeText(page.description).trim()];
    const line = `- ${link(escapeLabel(page.title || page.id), path)}${notes && `: ${notes}`}`;
    entries.push({ site: URL.parse(page.url ?? '')?.host || 'Documents', path, line });
  }
  await writeInside(root, [LISTING_FILE], listingOf(entries, index));
  return entries.length;
}

/** A JSON string is a YAML string too. */
function frontMatterOf({ id, url, title, date }: MarkdownPage): string {
  const values = Object.entries({ title, url, id: id === url ? null : id, date });
  const lines = values.flatMap(([key, value]) => (value ? `${key}: ${JSON.stringify(withoutControls(value))}\n` : []));
  return `---\n${lines.join('')}---\n\n`;
}

function listingOf(entries: Entry[], index: string): string {
  entries.sort((a, b) => (a.path < b.path ? -1 : 1));
  const sites = [...groupBy(entries, ({ site }) => site)];
  const blocks = [
    heading(1, escapeText(sites.length === 1 ? sites[0][0] : index)),
    `> The pages of the crawldex index "${escapeText(index)}", as Markdown. Each file names its source.`,
    ...sites.flatMap(([site, own]) => [heading(2, escapeText(site)), own.map(({ line }) => line).join('\n')]),
  ];
  return `${blocks.join('\n\n')}\n`;
}

/** It follows no symbolic link that the folder already has, since one may lead out of it. */
function writeInside(root: string, names: string[], content: string): Promise<void> {
  const file = join(root, ...names);
  return writing(file, async () => {
    for (let depth = 1; depth < names.length; depth++) {
      const folder = join(root, ...names.slice(0, depth));
      const found = await lstat(folder).catch(() => undefined);
      if (!found) await mkdir(folder);
      else if (!found.isDirectory()) throw new Error(`${folder} is a file or a link, and not a folder`);
    }
    await rm(file, { force: true });
    await writeFile(file, content, { flag: 'wx' });
  });
}

async function writing(path: string, write: () => Promise<unknown>): Promise<void> {
  try {
    await write();
  } catch (error) {
    const reason = codeOf(error) === 'EEXIST' ? 'a file of that name is in the way' : messageOf(error);
    throw new CrawldexError(`Cannot write ${path}: ${reason}`, { cause: error });
  }
}
