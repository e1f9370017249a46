import { createHash } from 'node:crypto';
import { withoutEachParameter } from '../../shared/frontier/redundant-parameters.ts';
import { hostOf, pageIdOf } from '../../shared/frontier/url-key.ts';
import type { Fingerprint } from '../../shared/messages/change.ts';
import type { Document } from '../../shared/messages/document.ts';

function digest(...texts: string[]): string {
  const hash = createHash('sha1');
  for (const text of texts) hash.update(text).update('\0');
  return hash.digest('base64url').slice(0, 16);
}

/** A listing in another sort order is a copy. */
function inAnyOrder(text: string): string {
  return text.split('\n').sort().join('\n');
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
