import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../errors/errors.ts';
import { checkKey, folderOfPrefix, SCRATCH } from './keys.ts';
import type { ByteRange, ObjectStore, StoredObject } from './object-store.ts';
import { nameOf, type S3Call, S3Connection, statusOf } from './s3-connection.ts';

const SILENCE_MS = 30_000;
const CHECK_MS = 6000;
const SLOWEST_UPLOAD_BYTES_PER_MS = 50;
const DELETES_AT_ONCE = 16;
const BUCKET_TRIES = 10;
const ANOTHER_WAS_FIRST = new Set(['BucketAlreadyOwnedByYou', 'BucketAlreadyExists', 'OperationAborted']);

export class S3Store implements ObjectStore {
  readonly name: string;
  readonly #bucket: string;
  readonly #connection: S3Connection;
  readonly #silenceMs: number;

  constructor(bucket: string, endpoint?: string, silenceMs = SILENCE_MS) {
    if (!/^[a-z0-9][\w.-]{1,253}[a-z0-9]$/i.test(bucket)) {
      throw new UsageError('S3_BUCKET must be a bucket name alone, such as crawldex: 3 or more letters, digits or "-"');
    }
    const url = endpoint ? parseEndpoint(endpoint) : undefined;
    this.name = `the S3 bucket ${bucket}${url ? ` at ${url}` : ''}`;
    this.#bucket = bucket;
    this.#connection = new S3Connection(url);
    this.#silenceMs = silenceMs;
  }

  get denial(): Error | undefined {
    return this.#connection.denial;
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    checkKey(key);
    const timeoutMs = this.#silenceMs + bytes.length / SLOWEST_UPLOAD_BYTES_PER_MS;
    await this.#connection.call(`write ${key} to ${this.name}`, timeoutMs, (call) => this.#put(call, key, bytes));
  }

  async get(key: string, range?: ByteRange): Promise<Buffer | undefined> {
    checkKey(key);
    return this.#connection.call(`read ${key} from ${this.name}`, this.#silenceMs, (call) =>
      this.#get(call, key, range).catch((error) => {
        if (nameOf(error) === 'NoSuchKey') return undefined;
        const rangeIsPastTheEnd = statusOf(error) === 416;
        if (rangeIsPastTheEnd) return Buffer.alloc(0);
        throw error;
      }),
    );
  }

  async *list(prefix: string): AsyncIterable<StoredObject> {
    folderOfPrefix(prefix);
    let token: string | undefined;
    do {
      const input = { Bucket: this.#bucket, Prefix: prefix, ContinuationToken: token };
      const page = await this.#connection.call(`list ${this.name}`, this.#silenceMs, async (call) => {
        const answer = await call.client.send(new call.sdk.ListObjectsV2Command(input), call.options);
        // To take such an answer for the end of the listing would hide objects.
        if (answer.IsTruncated !== false && !answer.NextContinuationToken) throw new Error('the listing breaks off');
        return answer;
      });
      for (const { Key: key, Size: size = 0, LastModified: modified } of page.Contents ?? []) {
        // Consoles and copying tools mark a folder with an empty object whose key ends in a slash.
        if (!key || key.endsWith('/') || `/${key}`.includes(`/${SCRATCH}/`)) continue;
        yield { key, size, modifiedMs: modified?.getTime() ?? Date.now() };
      }
      token = page.IsTruncated === false ? undefined : page.NextContinuationToken;
    } while (token);
  }

  /** One request a key: DeleteObjects needs a checksum on which servers disagree. */
  async delete(keys: string[]): Promise<void> {
    keys.forEach(checkKey);
    const remove = (key: string) =>
      this.#connection.call(`delete ${key} from ${this.name}`, this.#silenceMs, (call) => this.#delete(call, key));
    for (let start = 0; start < keys.length; start += DELETES_AT_ONCE) {
      await Promise.all(keys.slice(start, start + DELETES_AT_ONCE).map(remove));
    }
  }

  async check(prefix = ''): Promise<void> {
    const [action, key] = [`write to ${this.name}`, `${prefix}${SCRATCH}/${randomUUID()}`];
    // Only the first, cheap request is hurried: a server that answers may take its time over a new bucket.
    await this.#connection.call(action, Math.min(CHECK_MS, this.#silenceMs), ({ sdk, client, options }) =>
      client.send(new sdk.GetObjectCommand({ Bucket: this.#bucket, Key: key }), options).then(
        ({ Body }) => (Body as Readable).destroy(),
        (error) => {
          if (!statusOf(error)) throw error;
        },
      ),
    );
    await this.#connection.call(action, this.#silenceMs, async (call) => {
      for (let attempt = 1; ; attempt++) {
        try {
          await this.#put(call, key, Buffer.from('check'));
          break;
        } catch (error) {
          if (nameOf(error) !== 'NoSuchBucket' || attempt === BUCKET_TRIES) throw error;
          await this.#createBucket(call);
        }
      }
      await this.#delete(call, key);
    });
  }

  close(): void {
    this.#connection.close();
  }

  async #put({ sdk, client, options }: S3Call, key: string, bytes: Uint8Array): Promise<void> {
    const answer = await client.send(
      new sdk.PutObjectCommand({ Bucket: this.#bucket, Key: key, Body: bytes }),
      options,
    );
    // A web server that says 200 to everything has stored nothing.
    if (!answer.ETag) throw new Error('the answer is not that of an S3 server: check S3_ENDPOINT');
  }

  async #get({ sdk, client, options, progressed }: S3Call, key: string, range?: ByteRange): Promise<Buffer> {
    const Range = range && `bytes=${range.offset}-${range.offset + Math.max(range.length, 1) - 1}`;
    const answer = await client.send(new sdk.GetObjectCommand({ Bucket: this.#bucket, Key: key, Range }), options);
    const chunks: Buffer[] = [];
    for await (const chunk of answer.Body as Readable) {
      chunks.push(chunk);
      progressed();
    }
    const bytes = Buffer.concat(chunks);
    if (!range) return bytes;
    // A proxy may ignore the range and send the whole object.
    const start = answer.ContentRange ? 0 : range.offset;
    return bytes.subarray(start, start + range.length);
  }

  async #delete({ sdk, client, options }: S3Call, key: string): Promise<void> {
    await client.send(new sdk.DeleteObjectCommand({ Bucket: this.#bucket, Key: key }), options).catch((error) => {
      if (nameOf(error) !== 'NoSuchKey') throw error;
    });
  }

  async #createBucket({ sdk, client, options, progressed }: S3Call): Promise<void> {
    await client.send(new sdk.CreateBucketCommand({ Bucket: this.#bucket }), options).catch(async (error) => {
      if (!ANOTHER_WAS_FIRST.has(nameOf(error))) throw error;
      await sleep(200);
    });
    progressed();
  }
}

/** The text is never quoted back, as it may hold a secret. */
function parseEndpoint(endpoint: string): string {
  const url = URL.parse(endpoint);
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash) {
    throw new UsageError('S3_ENDPOINT must be a URL such as http://localhost:9000');
  }
  if (url.username || url.password) {
    throw new UsageError('S3_ENDPOINT must hold no keys: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY');
  }
  return url.href.replace(/\/$/, '');
}
