import type { SearchSite } from './search-site.ts';

export interface RelatedHit {
  id: string;
  url: string | null;
  title: string;
  description: string;
  score: number;
}

const DESCRIPTION = /^.{0,200}(?=\s|$)|^.{0,200}/su;

/** The link analysis can be older than the index, so pages that have left it are passed over. */
export async function relatedHits(site: SearchSite, id: string, limit: number): Promise<RelatedHit[]> {
  const related = await site.related(id, limit);
  const documents = await Promise.all(related.map((page) => site.index.document(page.id)));
  return documents.flatMap((document, at) => {
    if (!document) return [];
    const { title, text } = document;
    const opening = text.startsWith(`${title}\n`) ? text.slice(title.length + 1) : text;
    const description = DESCRIPTION.exec(document.description || opening)?.[0].replace(/\s+/g, ' ') ?? '';
    return { id: document.id, url: document.url, title, description, score: related[at].score };
  });
}
