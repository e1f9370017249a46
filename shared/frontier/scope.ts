import { createRequire } from 'node:module';
import type { CrawlSettings } from '../config/crawl-options.ts';
import { matchesGlob } from '../config/glob.ts';
import { hostOf, keyOf } from './url-key.ts';

let domains: typeof import('tldts') | undefined;

/** What a scope covers around this URL: a host with a folder, a registered domain, or '' for the web. */
export function rootOf(href: string, scope: CrawlSettings['scope']): string {
  if (scope === 'web') return '';
  if (scope === 'domain') return domainOf(href);
  const place = withoutScheme(keyOf(href)).split(/[?#]/)[0];
  return place.slice(0, (scope === 'host' ? place.indexOf('/') : place.lastIndexOf('/')) + 1);
}

/** A seed's scope follows its redirects, but a seed that names a folder keeps it when they only lead deeper. */
export function rootOfSeed(seed: string, landing = seed, scope: CrawlSettings['scope'] = 'folder'): string {
  const root = rootOf(landing, scope);
  if (scope !== 'folder' || landing === seed) return root;
  const [from, to] = [new URL(keyOf(seed)), new URL(keyOf(landing))];
  const nameOf = ({ hostname }: URL): string => hostname.replace(/^www\./, '');
  const folder = from.pathname.replace(/(?:\/(?:index|default)\.\w+|\/)?$/i, '/');
  return nameOf(from) === nameOf(to) && to.pathname.startsWith(folder) ? to.host + folder : root;
}

/** The scheme is no part of a scope, since sites link to themselves by both. */
export function isUnderRoot(key: string, root: string): boolean {
  if (root === '') return true;
  if (!root.endsWith('/')) return domainOf(key) === root;
  const place = withoutScheme(key);
  return place.startsWith(root) || `${place.split(/[?#]/)[0]}/` === root;
}

/** The roots of all folder and host scopes that a URL is under. */
export function foldersOver(key: string): string[] {
  const segments = withoutScheme(key).split(/[?#]/)[0].split('/');
  return segments.map((_, last) => `${segments.slice(0, last + 1).join('/')}/`);
}

/** Why a crawl does not take a URL, whatever links to it. */
export function refusalOf(
  href: string,
  root: string,
  { include, exclude }: CrawlSettings,
): 'out-of-scope' | 'excluded' | undefined {
  if (!isUnderRoot(keyOf(href), root)) return 'out-of-scope';
  if (!include.length && !exclude.length) return undefined;
  const fits = (glob: string): boolean => fitsGlob(href, glob);
  return exclude.some(fits) || (include.length && !include.some(fits)) ? 'excluded' : undefined;
}

/** People write globs in their own script, and copy them from the address bar in either form. */
export function fitsGlob(href: string, glob: string): boolean {
  return matchesGlob(glob, href) || (href.includes('%') && matchesGlob(glob, readable(href)));
}

function withoutScheme(href: string): string {
  return href.slice(href.indexOf('//') + 2);
}

function domainOf(href: string): string {
  domains ??= createRequire(import.meta.url)('tldts') as typeof import('tldts');
  const name = hostOf(href).replace(/:\d+$/, '');
  return domains.getDomain(name, { allowPrivateDomains: true }) ?? name;
}

export function readable(href: string): string {
  try {
    return decodeURI(href);
  } catch {
    return href;
  }
}
