import type { Fingerprint } from '../messages/change.ts';

export interface FingerprintedPage extends Fingerprint {
  id: string;
}

/** Among the pages of one group: for each page that is a copy, the id of the page that is shown in its place. */
export function chooseOriginals(pages: readonly FingerprintedPage[]): Map<string, string> {
  const places = new Map(pages.map(({ id }, at) => [id, at]));
  const parents = pages.map((_, at) => at);
  const rootOf = (start: number) => {
    let at = start;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  const firstWithText = new Map<string, number>();
  const canonicals = new Set<number>();
  const namingAnother = new Set<number>();
  for (const [at, { exact, canonical }] of pages.entries()) {
    if (!firstWithText.has(exact)) firstWithText.set(exact, at);
    parents[rootOf(at)] = rootOf(firstWithText.get(exact) as number);
    const target = canonical === null ? undefined : places.get(canonical);
    if (target === undefined) continue;
    parents[rootOf(at)] = rootOf(target);
    canonicals.add(target);
    if (target !== at) namingAnother.add(at);
  }
  const rank = (at: number) => (canonicals.has(at) && !namingAnother.has(at) ? 0 : 1);
  const bestFirst = [...pages.keys()].sort((a, b) => rank(a) - rank(b) || compareIds(pages[a].id, pages[b].id));
  const originals = new Map<number, string>();
  const copies = new Map<string, string>();
  for (const at of bestFirst) {
    const original = originals.get(rootOf(at));
    if (original === undefined) originals.set(rootOf(at), pages[at].id);
    else copies.set(pages[at].id, original);
  }
  return copies;
}

function compareIds(a: string, b: string): number {
  return a.length - b.length || Buffer.compare(Buffer.from(a), Buffer.from(b));
}
