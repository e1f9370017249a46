import { createHash } from 'node:crypto';
import { unescape as unescapeUrl } from 'node:querystring';

export const LISTING_FILE = 'llms.txt';
const FOLDER_OF_IDS = 'documents';
/** With its hash and extension a name then fits 255 bytes, and a path the 1,024 of macOS. */
const MAX_NAME_CHARACTERS = 60;
const MAX_FOLDER_BYTES = 500;
const UNSAFE = /[^\p{L}\p{M}\p{N}._@+,=-]|^[.-]|\.$/gu;
const WINDOWS_DEVICE = /^(?=(?:con|prn|aux|nul|com\p{N}|lpt\p{N})(?:\.|$))/iu;

/** Gives each document a path of its own, inside the folder on every file system. */
export class MarkdownPaths {
  readonly #taken = new Set<string>();

  /** The names of its folders and of its file. */
  of({ id, url }: { id: string; url: string | null }): string[] {
    const wanted = namesOf(id, url);
    const safe = wanted.map(safeName);
    const folders = safe.slice(0, -1).map((name) => (/\.md$|^llms\.txt$/i.test(name) ? `${name}_` : name));
    while (Buffer.byteLength(folders.join('/')) > MAX_FOLDER_BYTES) folders.length = Math.ceil(folders.length / 2);
    const name = safe[safe.length - 1].replace(/\.md$/i, '');
    // A name that was changed always gets the hash, so that it does not depend on which page came first.
    const isExact = safe.join('/') === wanted.join('/');
    const hash = createHash('sha1').update(id).digest('hex').slice(0, 8);
    for (let tries = isExact ? 0 : 1; ; tries++) {
      const path = [...folders, `${name}${tries ? `-${hash}` : ''}${tries > 1 ? `-${tries}` : ''}.md`];
      const key = path.join('/').normalize().toUpperCase().toLowerCase();
      if (this.#taken.has(key)) continue;
      this.#taken.add(key);
      return path;
    }
  }
}

function namesOf(id: string, url: string | null): string[] {
  const address = URL.parse(url ?? '');
  if (!address?.host) {
    const path = id.startsWith('file:///') ? unescapeUrl(id.slice('file:///'.length)) : id;
    return [FOLDER_OF_IDS, ...path.split(/[/\\]/)];
  }
  const names = address.pathname.split('/').slice(1);
  const last = (names.pop() || 'index.html') + address.search + address.hash;
  return [address.host.replace(':', '_'), ...[...names, last].map((name) => unescapeUrl(name))];
}

function safeName(name: string): string {
  return [...name].slice(0, MAX_NAME_CHARACTERS).join('').replace(UNSAFE, '_').replace(WINDOWS_DEVICE, '_') || '_';
}
