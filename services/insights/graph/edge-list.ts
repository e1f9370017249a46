import { UsageError } from '../../../shared/errors/errors.ts';
import { copyString } from '../../../shared/runtime/bytes.ts';
import { MAX_NODES, sharedArray } from './graph.ts';

const MAX_EDGES = 2_000_000_000;
const FIRST_CHUNK_EDGES = 1 << 10;
const CHUNK_EDGES = 1 << 20;
/** Names that are whole numbers below this are found in an array, several times faster than in a Map. */
const DIRECT_NUMBERS = 1 << 25;
const SMALL_NUMBER = /^(?:0|[1-9]\d{0,7})$/;

/** Edges as they were read. Each chunk holds source, target, source, target…, as places in `names`. */
export interface Edges {
  names: string[];
  chunks: Uint32Array[];
}

/** Collects named edges in 8 bytes each. */
export class EdgeList {
  size = 0;
  readonly #names: string[] = [];
  readonly #byName = new Map<string, number>();
  /** Holds the node plus one. The system gives it memory only where it is written. */
  #byNumber: Uint32Array | undefined;
  readonly #full: Uint32Array[] = [];
  #chunk = sharedArray(2 * FIRST_CHUNK_EDGES);
  #used = 0;

  node(name: string): number {
    let node = this.#byName.get(name);
    if (node !== undefined) return node;
    if (SMALL_NUMBER.test(name) && Number(name) < DIRECT_NUMBERS) return this.numberedNode(Number(name));
    node = this.#addName(copyString(name));
    this.#byName.set(this.#names[node], node);
    return node;
  }

  /** The same as `node(String(number))`. */
  numberedNode(number: number): number {
    if (number >= DIRECT_NUMBERS) return this.node(String(number));
    this.#byNumber ??= new Uint32Array(DIRECT_NUMBERS);
    this.#byNumber[number] ||= this.#addName(String(number)) + 1;
    return this.#byNumber[number] - 1;
  }

  add(source: number, target: number): void {
    if (this.#used === this.#chunk.length) {
      if (this.size > MAX_EDGES) throw new UsageError(`A graph may have at most ${MAX_EDGES} edges`);
      this.#full.push(this.#chunk);
      this.#chunk = sharedArray(2 * Math.min(this.size, CHUNK_EDGES));
      this.#used = 0;
    }
    this.#chunk[this.#used++] = source;
    this.#chunk[this.#used++] = target;
    this.size++;
  }

  edges(): Edges {
    return { names: this.#names, chunks: [...this.#full, this.#chunk.subarray(0, this.#used)] };
  }

  #addName(name: string): number {
    if (this.#names.length === MAX_NODES) throw new UsageError(`A graph may have at most ${MAX_NODES} nodes`);
    return this.#names.push(name) - 1;
  }
}

/** The links of one page, or the out-neighbours of one node. */
export interface PageLinks {
  from: string;
  to: readonly string[];
}

export async function collectLinks(links: AsyncIterable<PageLinks> | Iterable<PageLinks>): Promise<Edges> {
  const list = new EdgeList();
  for await (const { from, to } of links) {
    const source = list.node(from);
    for (const target of to) list.add(source, list.node(target));
  }
  return list.edges();
}
