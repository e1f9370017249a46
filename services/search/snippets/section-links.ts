import type { Section } from '../../../shared/messages/document.ts';

const PDF_PAGE = /^page=(\d+)$/;

/** A page of a PDF has only an anchor. */
export function titleOfSection({ title, anchor }: Section): string {
  return title || (anchor && PDF_PAGE.test(anchor) ? anchor.replace(PDF_PAGE, 'Page $1') : '');
}

/** A section with no anchor of its own is reached by the nearest before it. */
export function linkTo(url: string | null, sections: readonly Section[], section: number): string | null {
  let at = section;
  while (at >= 0 && sections[at].anchor === null) at--;
  if (url === null || at < 0 || url.includes('#')) return url;
  // The round trip through UTF-8 replaces lone surrogates, which cannot be percent-encoded.
  return `${url}#${encodeURI(Buffer.from(sections[at].anchor ?? '').toString()).replaceAll('#', '%23')}`;
}
