export interface StoredObject {
  key: string;
  size: number;
  modifiedMs: number;
}

export interface ByteRange {
  offset: number;
  length: number;
}

/** Whole objects under keys such as `default/raw/0001.warc.gz`. Every failure of the store is a StoreError. */
export interface ObjectStore {
  /** For messages. It holds no secrets. */
  readonly name: string;
  /** Readers see the old object or the new one, never a part. A `durable` one also outlives a power cut. */
  put(key: string, bytes: Uint8Array, options?: { durable?: boolean }): Promise<void>;
  /** Undefined if there is no such object. A range ends early where the object does. */
  get(key: string, range?: ByteRange): Promise<Buffer | undefined>;
  /** In the order of the keys' UTF-8 bytes. A prefix need not end at a slash. */
  list(prefix: string): AsyncIterable<StoredObject>;
  /** A missing key is no error. */
  delete(keys: string[]): Promise<void>;
  /** Creates a missing bucket or folder, and proves within seconds that keys with a prefix can be written. */
  check(prefix?: string): Promise<void>;
  /** Set while the store has denied some kind of request for a while, which waiting will not mend. */
  readonly denial?: Error;
  close(): void;
}
