// What a page says of its relation to other pages of its site. Which of them a search shows is decided at search time.
import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Variant } from '../../shared/index-format/reader-types.ts';
import type { Document } from '../../shared/messages/document.ts';
import { DEFINITION_LEVEL } from '../../shared/messages/sections.ts';

export interface PageIdentity {
  pathHash: number;
  headingHash: number;
  variant: Variant | undefined;
}

const CHANNEL = /^(?:stable|current|latest|next|dev|devel|development|main|master|trunk|nightly|canary|beta|unstable)$/;
/** Three digits at most, which leaves out years and the ids of papers. */
const NUMBER =
  /^(?:v(?:ersion)?[-_]?\d{1,3}|\d{1,3}(?=\.))(?:\.(?:\d{1,3}|x)){0,2}(?:[-.]?(?:alpha|beta|rc|dev|a|b)\.?\d*)?$/;
/** Only under one of these is a bare number a version, as in /docs/15/. Elsewhere it is an id. */
const MANUAL = /^(?:docs?|documentation|manual|reference|javase|versions?)$/;
/** Under one of these, /1.2/ numbers a part of a text, or names the release that the page is about. */
const NUMBERED =
  /^(?:chapters?|ch|sections?|parts?|lessons?|units?|exercises?|steps?|articles?|rules?|verses?|page|releases?|release-notes|changelogs?|tags?|news|blog|downloads?)$/;
const SPHINX_SOURCE = /\/_sources(\/.+?)(?:\.(?:rst|md|ipynb))?\.txt$/;
const INDEX_FILE = /(?:\/index)?(?:\.html?)?\/?$/;
const ARCHIVE =
  /\/(?:(?:tags?|categor(?:y|ies)|authors?)(?:\/[^/]+)?|archives?|page\/\d+|(?:19|20)\d\d(?:\/[01]?\d(?:\/[0-3]?\d)?)?)\/?(?:index\.html)?$/;
const SECTION_NUMBER = /^(?:\d+\.)+\s+/;
const TITLE_SUFFIX = /\s[|–—·-]\s.*/s;
const MAX_LISTED = 100;

/** Undefined for a record, and for a document that is not on the web. */
export function identityOf(document: Document, url: URL | null): PageIdentity | undefined {
  if (document.type === 'record' || !url || !/^https?:$/.test(url.protocol)) return undefined;
  const variant: Variant = {};
  const steps = url.pathname.split('/');
  const versionAt = steps.findIndex((_, at) => isVersion(steps, at));
  if (versionAt >= 0) variant.version = steps.splice(versionAt, 1)[0].toLowerCase();
  const path = steps.join('/');
  if (SPHINX_SOURCE.test(path)) variant.isSource = true;
  const address = url.origin + path.replace(SPHINX_SOURCE, '$1').replace(INDEX_FILE, '') + url.search + url.hash;

  const headings = document.sections.filter(({ title, level }) => title !== '' && level < DEFINITION_LEVEL);
  const main = headings.find(({ level }) => level === 1) ?? headings[0];
  if (document.isList || ARCHIVE.test(url.pathname)) {
    const listed = headings.slice(0, MAX_LISTED).map(({ title }) => hashHeading(url, title));
    if (listed.length > 0) variant.listed = listed;
  }
  return {
    pathHash: Number.parseInt(hash('sha1', address).slice(0, 12), 16) || 1,
    headingHash: hashHeading(url, main?.title ?? document.title.replace(TITLE_SUFFIX, ''), variant.version),
    variant: Object.keys(variant).length > 0 ? variant : undefined,
  };
}

/** Only a folder names a version: "3.12.html" is a page about one. */
function isVersion(steps: readonly string[], at: number): boolean {
  if (at === 0 || at === steps.length - 1) return false;
  const [parent, step] = [steps[at - 1].toLowerCase(), steps[at].toLowerCase()];
  if (NUMBERED.test(parent)) return false;
  return CHANNEL.test(step) || NUMBER.test(step) || (MANUAL.test(parent) && /^\d{1,2}$/.test(step));
}

/** Chapters are renumbered between versions. But "1.2. Exercises" under /1.2/ is a chapter, and keeps its number. */
function hashHeading(url: URL, heading: string, version?: string): number {
  const words = version && heading.startsWith(version) ? heading : heading.replace(SECTION_NUMBER, '');
  return crc32(`${url.host} ${words.trim().toLowerCase()}`) >>> 1;
}
