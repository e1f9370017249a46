export function* chunksOf<Item>(items: readonly Item[], size: number): Iterable<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

export async function* streamChunks<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  size: number,
): AsyncIterable<Item[]> {
  let chunk: Item[] = [];
  for await (const item of items) {
    if (chunk.push(item) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length) yield chunk;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** So that large items, which come one to a batch, do not pile up. */
const MAX_BATCHES_AHEAD = 16;

/** Reads batches until they hold about `count` items. `all` gives those again as one batch, and then the rest. */
export async function lookAhead<Item>(
  batches: AsyncIterable<Item[]>,
  count: number,
): Promise<{ start: Item[]; all: AsyncIterable<Item[]> }> {
  const rest = batches[Symbol.asyncIterator]();
  let start: Item[] = [];
  for (let read = 0; start.length < count && read < MAX_BATCHES_AHEAD; ) {
    const next = await rest.next();
    if (next.done) break;
    if (next.value.length > 0) read++;
    start = start.concat(next.value);
  }
  const all = (async function* () {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  })();
  return { start, all };
}
