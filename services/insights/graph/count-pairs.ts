import { degree, type Graph, hasEdge, MAX_NODES, neighbours, nodeCount } from './graph.ts';

/** A batch of results ends with the node that takes it past this. */
const BATCH_PAIRS = 500_000;
/** Looking one edge up costs about as much as this many steps along a row. */
const LOOKUP_STEPS = 24;
const MIN_PARTITION_STEPS = 2_000_000;
const MAX_PARTITIONS = 256;

export interface PairFilter {
  /** The fewest out-neighbours that a pair must share. */
  min: number;
  /** Keeps only pairs with no edge between them in either direction. */
  unlinked?: boolean;
  /** Keeps each node's best partners, this many at most. A pair is then given once for each node that keeps it. */
  top?: number;
}

/** The left-hand nodes from `start` up to `end`. */
export interface Partition {
  start: number;
  end: number;
}

/** Cuts the nodes into runs of about equal work. */
export function planPartitions({ outgoing, incoming }: Graph): Partition[] {
  const steps = new Float64Array(nodeCount(outgoing));
  for (let node = 0; node < steps.length; node++) {
    for (const target of neighbours(outgoing, node)) steps[node] += degree(incoming, target);
  }
  const share = Math.max(MIN_PARTITION_STEPS, steps.reduce((sum, step) => sum + step, 0) / MAX_PARTITIONS);
  const partitions: Partition[] = [];
  for (let node = 0, start = 0, sum = 0; node < steps.length; node++) {
    sum += steps[node];
    if (sum < share && node + 1 < steps.length) continue;
    partitions.push({ start, end: node + 1 });
    [start, sum] = [node + 1, 0];
  }
  return partitions;
}

/** Triples of a, b and count for the first nodes of a partition, and the node to go on from. */
export function countPairs(
  graph: Graph,
  { start, end }: Partition,
  filter: PairFilter,
): { triples: Uint32Array; next: number } {
  const counter = new PartnerCounter(graph, filter.min);
  const { counts } = counter;
  const triples: number[] = [];
  let a = start;
  for (; a < end && triples.length < 3 * BATCH_PAIRS; a++) {
    if (degree(graph.outgoing, a) < filter.min) continue;
    let partners = counter.partnersOf(a, filter.top === undefined ? a + 1 : 0);
    if (filter.unlinked) partners = partners.filter((b) => !areLinked(graph, a, b));
    if (filter.top === undefined) partners.sort();
    else partners = bestPartners(partners, counts, filter.top);
    for (const b of partners) triples.push(a, b, counts[b]);
  }
  return { triples: Uint32Array.from(triples), next: a };
}

function areLinked({ outgoing, incoming }: Graph, a: number, b: number): boolean {
  return hasEdge(outgoing, a, b) || hasEdge(incoming, a, b);
}

/** By falling count, then by node. Both go into one number, since a typed array sorts those fast. */
function bestPartners(partners: Uint32Array, counts: Uint32Array, top: number): Uint32Array {
  const keys = new Float64Array(partners.length);
  for (let at = 0; at < keys.length; at++) keys[at] = (MAX_NODES - counts[partners[at]]) * MAX_NODES + partners[at];
  return Uint32Array.from(keys.sort().subarray(0, top), (key) => key % MAX_NODES);
}

/**
 * Counts for one left-hand node at a time, in one array with a place for each node.
 *
 * A partner that shares `min` targets must share one outside any `min - 1` of them. So the most popular targets, which
 * would cost nearly all the time, find no partners: they are only checked against those that the others found.
 */
class PartnerCounter {
  /** Valid for the partners that `partnersOf` returned last. */
  readonly counts: Uint32Array;
  readonly #graph: Graph;
  readonly #min: number;
  /** Its first `#size` places are the nodes whose count is not 0. */
  readonly #candidates: Uint32Array;
  #size = 0;

  constructor(graph: Graph, min: number) {
    this.#graph = graph;
    this.#min = min;
    this.counts = new Uint32Array(nodeCount(graph.outgoing));
    this.#candidates = new Uint32Array(this.counts.length + 1);
  }

  /** The nodes from `lowest` on, other than `a`, that share enough targets with `a`. In no order. */
  partnersOf(a: number, lowest: number): Uint32Array {
    this.#dropBelow(MAX_NODES + 1);
    const targets = this.#rarestFirst(a);
    const rareTargets = targets.length - (this.#min - 1);
    for (let at = 0; at < rareTargets; at++) this.#findThrough(targets[at] % MAX_NODES, lowest);
    this.counts[a] = 0;
    this.#dropBelow(1);
    for (let at = rareTargets; at < targets.length && this.#size > 0; at++) {
      this.#checkAgainst(targets[at] % MAX_NODES, lowest);
      this.#dropBelow(this.#min - (targets.length - at - 1));
    }
    return this.#candidates.subarray(0, this.#size);
  }

  /** Each is a target plus its in-degree times MAX_NODES. */
  #rarestFirst(a: number): Float64Array {
    const targets = neighbours(this.#graph.outgoing, a);
    const keys = new Float64Array(targets.length);
    for (let at = 0; at < keys.length; at++)
      keys[at] = degree(this.#graph.incoming, targets[at]) * MAX_NODES + targets[at];
    return keys.sort();
  }

  #findThrough(target: number, lowest: number): void {
    const { offsets, nodes } = this.#graph.incoming;
    const [counts, candidates, first] = [this.counts, this.#candidates, offsets[target]];
    let size = this.#size;
    for (let edge = offsets[target + 1] - 1; edge >= first && nodes[edge] >= lowest; edge--) {
      const b = nodes[edge];
      if (counts[b]++ === 0) candidates[size++] = b;
    }
    this.#size = size;
  }

  #checkAgainst(target: number, lowest: number): void {
    const { outgoing, incoming } = this.#graph;
    const [counts, candidates, size] = [this.counts, this.#candidates, this.#size];
    if (size * LOOKUP_STEPS < degree(incoming, target)) {
      for (let at = 0; at < size; at++) if (hasEdge(outgoing, candidates[at], target)) counts[candidates[at]]++;
      return;
    }
    const { offsets, nodes } = incoming;
    for (let edge = offsets[target + 1] - 1, first = offsets[target]; edge >= first && nodes[edge] >= lowest; edge--) {
      if (counts[nodes[edge]] !== 0) counts[nodes[edge]]++;
    }
  }

  #dropBelow(count: number): void {
    const [counts, candidates, size] = [this.counts, this.#candidates, this.#size];
    let kept = 0;
    for (let at = 0; at < size; at++) {
      const b = candidates[at];
      if (counts[b] >= count) candidates[kept++] = b;
      else counts[b] = 0;
    }
    this.#size = kept;
  }
}
