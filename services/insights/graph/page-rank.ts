import type { NamedGraph } from './build-graph.ts';
import { degree, type Graph, nodeCount } from './graph.ts';

const DAMPING = 0.85;
const TOLERANCE = 1e-9;

export type PageOrder = 'pagerank' | 'inlinks';

export interface RankedPage {
  id: string;
  /** The ranks of all pages sum to 1. */
  pagerank: number;
  /** How many other pages link to it. */
  inlinks: number;
}

/** The best pages in each order. Ties go by name. */
export function rankPages(graph: NamedGraph, limit: number): Record<PageOrder, RankedPage[]> {
  const ranks = pageRank(graph);
  const pages = graph.names.map((id, page) => ({
    id,
    pagerank: Number(ranks[page].toPrecision(6)),
    inlinks: degree(graph.incoming, page),
  }));
  const best = (by: PageOrder) => pages.toSorted((a, b) => b[by] - a[by]).slice(0, limit);
  return { pagerank: best('pagerank'), inlinks: best('inlinks') };
}

/** A page with no links shares its rank among all. */
function pageRank({ outgoing, incoming }: Graph): Float64Array {
  const pages = nodeCount(outgoing);
  const ranks = new Float64Array(pages).fill(1 / pages);
  const perLink = new Float64Array(pages);
  const { offsets, nodes } = incoming;
  // The change shrinks by DAMPING or more in each round, so there are at most about 130.
  for (let change = 1; change > TOLERANCE; ) {
    let dangling = 0;
    for (let page = 0; page < pages; page++) {
      const links = degree(outgoing, page);
      if (links === 0) dangling += ranks[page];
      else perLink[page] = ranks[page] / links;
    }
    change = 0;
    for (let page = 0; page < pages; page++) {
      let received = dangling / pages;
      for (let edge = offsets[page]; edge < offsets[page + 1]; edge++) received += perLink[nodes[edge]];
      const rank = (1 - DAMPING) / pages + DAMPING * received;
      change += Math.abs(rank - ranks[page]);
      ranks[page] = rank;
    }
  }
  return ranks;
}
