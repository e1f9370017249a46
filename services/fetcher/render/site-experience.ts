import { crc32 } from 'node:zlib';
import type { VisibleText } from '../guards/visible-text.ts';

/** A template is rendered until so many more of its pages have brought nothing new than have brought something. */
const MAX_FRUITLESS = 2;
/** After that one page in so many is still rendered, in case it differs. */
const SAMPLE_RATE = 64;
const MAX_REMEMBERED = 200_000;

/** What rendering has added to one host's pages in a run, so that a menu on every page is rendered only a few times. */
export class SiteExperience {
  readonly #fruitless = new Map<number, number>();
  /** Hashes of the lines and links that scripts have added. */
  readonly #added = new Set<number>();

  isWorthRendering(template: number, key: string): boolean {
    return (this.#fruitless.get(template) ?? 0) < MAX_FRUITLESS || crc32(key) % SAMPLE_RATE === 0;
  }

  /** Compares a page without and with its scripts: whether they added anything, and anything not seen on other pages. */
  compare(plain: VisibleText, rendered: VisibleText): { hasAdded: boolean; isNew: boolean } {
    const before = new Set([...plain.lines, ...plain.links]);
    const added = [...rendered.lines, ...rendered.links].filter((part) => !before.has(part)).map((part) => crc32(part));
    const isNew = added.some((hash) => !this.#added.has(hash));
    if (this.#added.size < MAX_REMEMBERED) for (const hash of added) this.#added.add(hash);
    return { hasAdded: added.length > 0, isNew };
  }

  note(template: number, wasFruitful: boolean): void {
    const fruitless = Math.min(this.#fruitless.get(template) ?? 0, MAX_FRUITLESS);
    this.#fruitless.set(template, fruitless + (wasFruitful ? -1 : 1));
  }
}
