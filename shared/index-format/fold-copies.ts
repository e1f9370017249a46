// Copies are folded when a snapshot is opened, from the pages that it has. So the choice cannot depend on the order
// of commits or on the number of shards, and a copy takes its original's place in the same step that removes it.
import { chooseOriginals, type FingerprintedPage } from './choose-originals.ts';
import type { StoredFingerprint } from './columns.ts';
import type { SegmentReader } from './segment-reader.ts';

interface PresentDocuments {
  reader: SegmentReader;
  /** 1 for a document that is neither deleted nor replaced. */
  present: Uint8Array;
}

/** For each hidden document of a segment, the id that is shown in its place. */
type Copies = ReadonlyMap<number, string>;

export interface FoldedDocuments extends PresentDocuments {
  copies: Copies;
}

const SLOTS_PER_GROUP = 16;
const MAX_SLOTS = 1 << 24;
// A slot of the table counts the present pages of the changed groups that fall in it, up to two.
const [UNTOUCHED, TOUCHED, SHARED] = [0, 1, 3];

/** The copies of each segment. Only the groups that changed since `before` are looked at again. */
export async function foldCopies(
  segments: readonly PresentDocuments[],
  before: ReadonlyMap<string, FoldedDocuments>,
): Promise<Copies[]> {
  const changed = changedGroups(segments, before);
  const slots = new Uint8Array(
    Math.min(MAX_SLOTS, 2 ** Math.ceil(Math.log2((changed.length + 256) * SLOTS_PER_GROUP))),
  );
  const mask = slots.length - 1;
  for (const group of changed) slots[group & mask] = TOUCHED;
  const forEachTouched = (visit: (segment: number, doc: number, group: number) => void) => {
    if (changed.length === 0) return;
    for (const [segment, { reader, present }] of segments.entries()) {
      const { groups, size } = reader.table;
      for (let doc = 0; doc < size; doc++) {
        const group = groups[doc];
        if (slots[group & mask] !== UNTOUCHED && group !== 0 && present[doc] === 1) visit(segment, doc, group);
      }
    }
  };
  forEachTouched((_segment, _doc, group) => {
    if (slots[group & mask] < SHARED) slots[group & mask]++;
  });
  const byHash = new Map<number, DocAddress[]>();
  forEachTouched((segment, doc, group) => {
    if (slots[group & mask] === SHARED) addTo(byHash, group, { segment, doc });
  });

  const copies = segments.map(({ reader }) => {
    const earlier = before.get(reader.id)?.copies ?? [];
    return new Map([...earlier].filter(([doc]) => slots[reader.table.groups[doc] & mask] === UNTOUCHED));
  });
  const members = [...byHash.values()].filter((group) => group.length > 1).flat();
  for (const group of await readGroups(segments, members)) {
    const originals = chooseOriginals(group);
    for (const { id, segment, doc } of group) {
      const original = originals.get(id);
      if (original !== undefined) copies[segment].set(doc, original);
    }
  }
  return copies;
}

interface DocAddress {
  segment: number;
  doc: number;
}

function changedGroups(segments: readonly PresentDocuments[], before: ReadonlyMap<string, PresentDocuments>): number[] {
  const now = new Map(segments.map((segment) => [segment.reader.id, segment]));
  const changed: number[] = [];
  for (const [id, { reader }] of new Map([...before, ...now])) {
    const [was, is] = [before.get(id)?.present, now.get(id)?.present];
    if (was === is) continue;
    const { groups, size } = reader.table;
    for (let doc = 0; doc < size; doc++) {
      if (groups[doc] !== 0 && (was?.[doc] ?? 0) !== (is?.[doc] ?? 0)) changed.push(groups[doc]);
    }
  }
  return changed;
}

async function readGroups(segments: readonly PresentDocuments[], members: readonly DocAddress[]) {
  const bySegment = new Map<number, number[]>();
  for (const { segment, doc } of members) addTo(bySegment, segment, doc);
  const groups = new Map<string, (DocAddress & FingerprintedPage)[]>();
  await Promise.all(
    Array.from(bySegment, async ([segment, docs]) => {
      const { reader } = segments[segment];
      const [ids, fingerprints] = await Promise.all([
        reader.values<string>('id'),
        reader.values<StoredFingerprint>('fingerprint'),
      ]);
      for (const doc of docs) {
        const [group, exact, canonical] = fingerprints[doc];
        addTo(groups, group, { segment, doc, id: ids[doc], group, exact, canonical });
      }
    }),
  );
  return groups.values();
}

function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
