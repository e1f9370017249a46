import { repeatsTitle } from './repeats-title.ts';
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
    const [firstLine] = text.split('\n', 1);
    const whole = document.description || (repeatsTitle(firstLine, title) ? text.slice(firstLine.length) : text);
    const description = shortened(whole.trim());
    return { id: document.id, url: document.url, title, description, score: related[at].score };
  });
}

function shortened(text: string): string {
  const start = DESCRIPTION.exec(text)?.[0] ?? '';
  return `${start}${start === text ? '' : ' …'}`.replace(/\s+/g, ' ');
}
