import type { TrapSuspects } from '../../shared/frontier/trap-budget.ts';
import type { Document } from '../../shared/messages/document.ts';
import { type Shingles, shinglesOf } from './shingles.ts';
import { patternOf, shareTemplate, type UrlPattern } from './url-pattern.ts';

/** How many links the pages of a family may add between them while they bring nothing new. */
const BUDGETS = { series: 300, calendar: 150, tokens: 100, descent: 300, twins: 150, mirror: 60 };
/** A page with more links into its own folder is an index of it. */
const MAX_TWIN_LINKS = 30;
const MAX_STATED_TOTAL = 10_000;
const PLACE_IN_TOTAL = /\b(\d+) ?(?:\/|of|von|de|di|sur|van|av|af|z|из|з) ?(\d+(?:,\d{3})?)\b/gi;
const UP_TO_VERSION = /^.*?\/v?\d{1,3}(?:\.[\dx]+)*\//;
const NO_SHINGLES: Shingles = { words: [0], pairs: [] };

/** Finds the suspects among the links of one batch's pages. */
export class TrapDetector {
  readonly #urls: string[];
  readonly #patterns = new Map<number, UrlPattern>();

  constructor(urls: string[]) {
    this.#urls = urls;
  }

  /** `exact` is equal for pages with the very same text. */
  suspectsOf(document: Document, exact: string, links: number[]): TrapSuspects[] {
    const { id } = document;
    const urls = this.#urls;
    const start = id.indexOf('/', 8);
    const address = id.split('?')[0];
    const folder = address.slice(0, address.lastIndexOf('/') + 1);
    const suspects: TrapSuspects[] = [];
    let shingles: Shingles | undefined;
    const suspect = (kind: keyof typeof BUDGETS, name: string, own: number[], more?: Partial<TrapSuspects>): void => {
      if (!own.length) return;
      const isByText = kind !== 'twins' && kind !== 'mirror';
      if (isByText) shingles ??= shinglesOf(document);
      const hashes = (isByText && shingles) || NO_SHINGLES;
      suspects.push({
        family: `${kind} ${name}`,
        tier: 0,
        total: 0,
        budget: BUDGETS[kind],
        links: own,
        ...hashes,
        ...more,
      });
    };

    const near = links.filter((link) => urls[link].startsWith(folder) && urls[link] !== id);
    const longer = near.filter((link) => urls[link].startsWith(address));
    const below = longer.filter((link) => urls[link].length > address.length && urls[link][address.length] !== '?');
    const pattern =
      below.length < longer.length || /[\d?]/.test(id.slice(start)) ? patternOf(id.slice(start)) : undefined;
    const sameTemplate = pattern ? this.#linksOfTemplate(id, pattern, links) : [];
    if (pattern?.tokenAt !== undefined) suspect('tokens', pattern.tokenAt, sameTemplate);
    else if (pattern && sameTemplate.length) {
      const limits = { budget: BUDGETS[pattern.hasYear ? 'calendar' : 'series'], total: statedTotalOf(document) };
      const numberless = id.replace(/\d+/g, '');
      const next = new Set(sameTemplate.filter((link) => urls[link].replace(/\d+/g, '') === numberless));
      // A plain listing stays new although its sorted and filtered forms have shown the same items.
      suspect('series', pattern.path, [...next], { ...limits, tier: 1 + Math.min(pattern.parameters.length, 3) });
      suspect(
        'series',
        pattern.path,
        sameTemplate.filter((link) => !next.has(link)),
        limits,
      );
    }

    // Each version of a manual is judged by itself.
    const version = UP_TO_VERSION.exec(address.slice(start))?.[0];
    if (near.length <= MAX_TWIN_LINKS && !sameTemplate.length) suspect('twins', `${version} ${exact}`, near);
    if (address.length === start + 1) return suspects;
    suspect('descent', version ?? /^\/(?:[^/]*\/)?/.exec(address.slice(start))?.[0] ?? '', below);
    // A server that gives one page for every path turns that page's relative links into ever longer ones.
    const ending = id.slice(id.lastIndexOf('/', id.length - 2));
    if (!near.some((link) => urls[link].endsWith(ending))) return suspects;
    const tails = near.map((link) => urls[link].slice(folder.length - 1));
    if (tails.some((tail) => tail.lastIndexOf('/') > 0 && id.endsWith(tail))) suspect('mirror', tails.join(' '), near);
    return suspects;
  }

  #linksOfTemplate(id: string, pattern: UrlPattern, links: number[]): number[] {
    const site = id.slice(0, id.indexOf('/', 8) + 1);
    return links.filter((link) => {
      const url = this.#urls[link];
      if (url === id || !url.startsWith(site)) return false;
      const other = this.#patterns.get(link) ?? patternOf(url.slice(site.length - 1));
      this.#patterns.set(link, other);
      return shareTemplate(pattern, other);
    });
  }
}

/** A page that calls itself "17 of 800", with 17 in its URL, is in a series that ends. 0 for any other. */
function statedTotalOf({ id, title, text, otherText }: Document): number {
  const inUrl = (id.slice(id.indexOf('/', 8)).match(/\d+/g) ?? []).map(Number);
  const isInUrl = (place: number): boolean => inUrl.includes(place) || inUrl.includes(place - 1);
  for (const [, place, written] of `${title}\n${text}\n${otherText}`.matchAll(PLACE_IN_TOTAL)) {
    const total = Number(written.replace(',', ''));
    const isYear = total > 1900 && total < 2100 && total !== 2000;
    if (isInUrl(Number(place)) && Number(place) <= total && total <= MAX_STATED_TOTAL && !isYear) return total;
  }
  return 0;
}
