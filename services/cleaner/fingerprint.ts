import { createHash } from 'node:crypto';
import { withoutEachParameter } from '../../shared/frontier/redundant-parameters.ts';
import { hostOf, pageIdOf } from '../../shared/frontier/url-key.ts';
import type { Fingerprint } from '../../shared/messages/change.ts';
import type { Document } from '../../shared/messages/document.ts';

const NEWLINE = 10;

function digest(...texts: string[]): string {
  const hash = createHash('sha1');
  for (const text of texts) hash.update(text).update('\0');
  return hash.digest('base64url').slice(0, 16);
}

/** The sum of the lines' hashes, so that a listing in another sort order is a copy. */
function inAnyOrder(text: string): string {
  let [low, high, lowSum, highSum] = [1, 1, 0, 0];
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : NEWLINE;
    low = Math.imul(low ^ (low >>> 15) ^ code, 0x2c1b3c6d);
    high = Math.imul(high ^ (high >>> 13) ^ code, 0x297a2d39);
    if (code !== NEWLINE) continue;
    lowSum = (lowSum + low) | 0;
    highSum = (highSum + high) | 0;
    low = high = 1;
  }
  return `${text.length} ${lowSum} ${highSum}`;
}

/** What tells a fetched page's copies on its host. */
export function fingerprintOf(document: Document, canonical: string | undefined): Fingerprint {
  const { id, title, text, otherText, description, fields } = document;
  // With no main text, nothing can bear out a canonical link.
  const group = digest(hostOf(id), inAnyOrder(text || `${title}\n${otherText}`));
  return {
    group,
    exact: digest(group, title, inAnyOrder(otherText), description, JSON.stringify(fields)),
    canonical: canonical ? pageIdOf(canonical) : null,
  };
}

/** Equal for a listing in any sort order. Undefined if no parameter of this page's URL could be judged by it. */
export function contentHashOf({ id, title, text, otherText }: Document, links: string[]): string | undefined {
  const start = `${id.split('?')[0]}?`;
  const isVariant = (link: string): boolean => link.startsWith(start);
  const addsParameter = (link: string): boolean => withoutEachParameter(link).some(([, plain]) => plain === id);
  if (!isVariant(id) && !links.some((link) => isVariant(link) && addsParameter(link))) return undefined;
  const others = links.filter((link) => !isVariant(link) && `${link}?` !== start);
  return digest(title, inAnyOrder(`${text}\n${otherText}`), others.sort().join(' '));
}
