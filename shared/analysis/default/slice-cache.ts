const SLOT_SIZE = 4;
const FIRST_SLOTS = 1024;
/** A full cache starts again, so one page of endless new words costs bounded memory. */
const MAX_ENTRIES = 1 << 19;
const MAX_KEY_LENGTH = 256;
const keyCodes = new Uint16Array(MAX_KEY_LENGTH);

/** Random, so that a page cannot force hash collisions. No result depends on it. */
export const HASH_SEED = (Math.random() * 2 ** 32) | 0;

export function hashStep(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193);
}

/** An open-addressing map from a slice of a text to what `make` gives for it. A hit allocates nothing. */
export class SliceCache<Value extends object> {
  /** For each slot: the key's hash, length (0 if free) and start in `#keys`, and the value's index. */
  #slots = new Int32Array(FIRST_SLOTS * SLOT_SIZE);
  #keys = new Uint16Array(FIRST_SLOTS * 8);
  #keysEnd = 0;
  #values: Value[] = [];
  readonly #make: (slice: string) => Value;

  constructor(make: (slice: string) => Value) {
    this.#make = make;
  }

  get(text: string, start: number, end: number): Value {
    let hash = HASH_SEED;
    const length = end - start;
    if (length > MAX_KEY_LENGTH) return this.#make(text.slice(start, end));
    for (let at = 0; at < length; at++) {
      const code = text.charCodeAt(start + at);
      keyCodes[at] = code;
      hash = hashStep(hash, code);
    }
    return this.find(keyCodes, 0, length, hash) ?? this.add(text.slice(start, end), hash);
  }

  /** With `add`, for a caller that has the text's code units, and has run `hashStep` over the slice. */
  find(codes: Uint16Array, start: number, end: number, hash: number): Value | undefined {
    const slots = this.#slots;
    const keys = this.#keys;
    const length = end - start;
    const mask = slots.length - 1;
    for (let slot = firstSlot(hash, mask); slots[slot + 1] !== 0; slot = (slot + SLOT_SIZE) & mask) {
      if (slots[slot] !== hash || slots[slot + 1] !== length) continue;
      const key = slots[slot + 2] as number;
      let same = 0;
      while (same < length && keys[key + same] === codes[start + same]) same++;
      if (same === length) return this.#values[slots[slot + 3] as number];
    }
    return undefined;
  }

  clear(): void {
    this.#slots = new Int32Array(FIRST_SLOTS * SLOT_SIZE);
    this.#keys = new Uint16Array(FIRST_SLOTS * 8);
    this.#keysEnd = 0;
    this.#values = [];
  }

  add(slice: string, hash: number): Value {
    const value = this.#make(slice);
    if (slice.length > MAX_KEY_LENGTH) return value;
    if (this.#values.length >= MAX_ENTRIES) this.clear();
    this.#makeRoom();
    this.#fillSlot(hash, slice.length, this.#keysEnd, this.#values.length);
    for (let at = 0; at < slice.length; at++) this.#keys[this.#keysEnd++] = slice.charCodeAt(at);
    this.#values.push(value);
    return value;
  }

  #fillSlot(hash: number, length: number, key: number, value: number): void {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = firstSlot(hash, mask);
    while (slots[slot + 1] !== 0) slot = (slot + SLOT_SIZE) & mask;
    slots[slot] = hash;
    slots[slot + 1] = length;
    slots[slot + 2] = key;
    slots[slot + 3] = value;
  }

  #makeRoom(): void {
    if (this.#keysEnd + MAX_KEY_LENGTH > this.#keys.length) {
      const keys = new Uint16Array(this.#keys.length * 2);
      keys.set(this.#keys);
      this.#keys = keys;
    }
    const old = this.#slots;
    if (this.#values.length * SLOT_SIZE * 2 < old.length) return;
    this.#slots = new Int32Array(old.length * 2);
    for (let slot = 0; slot < old.length; slot += SLOT_SIZE) {
      const length = old[slot + 1] as number;
      if (length > 0) this.#fillSlot(old[slot] as number, length, old[slot + 2] as number, old[slot + 3] as number);
    }
  }
}

function firstSlot(hash: number, mask: number): number {
  return ((hash ^ (hash >>> 15)) << 2) & mask;
}
