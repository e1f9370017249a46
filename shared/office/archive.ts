import { posix } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { crc32 } from 'node:zlib';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { DAMAGED, NEEDS_PASSWORD, OfficeError } from './office-error.ts';

const MAX_UNPACKED_MB = 256;
const MAX_ENTRIES = 65_535;
const END_SIGNATURE = 'PK\x05\x06';
const END_BYTES = 22;

/** The ZIP archive that most office files are. Only the parts that are asked for are unpacked, so images cost nothing. */
export class Archive {
  readonly #zip: ZipFile;
  readonly #entries = new Map<string, Entry>();
  #unpackedBytes = 0;

  private constructor(zip: ZipFile) {
    this.#zip = zip;
  }

  static async open(bytes: Buffer): Promise<Archive> {
    // Download scripts leave a line break or a page's footer after the file.
    const end = bytes.lastIndexOf(END_SIGNATURE);
    if (end < 0) throw new OfficeError(DAMAGED);
    const length = end + END_BYTES + bytes.readUInt16LE(end + END_BYTES - 2);
    const zip = await fromBufferPromise(bytes.subarray(0, length));
    if (zip.entryCount > MAX_ENTRIES) throw new OfficeError(`office file has more than ${MAX_ENTRIES} parts`);
    const archive = new Archive(zip);
    for await (const entry of zip.eachEntry()) {
      // EPUB's names are in UTF-8, whether or not the entry says so.
      archive.#entries.set(entry.fileNameRaw.toString().replaceAll('\\', '/').toLowerCase(), entry);
    }
    return archive;
  }

  has(path: string): boolean {
    return this.#entries.has(path.toLowerCase());
  }

  /** Undefined if there is no such part. One that is longer than it says fails as soon as that shows. */
  async read(path: string | undefined): Promise<Buffer | undefined> {
    const entry = this.#entries.get(path?.toLowerCase() ?? '');
    if (!entry) return undefined;
    if (entry.isEncrypted()) throw new OfficeError(NEEDS_PASSWORD);
    this.#unpackedBytes += entry.uncompressedSize;
    if (this.#unpackedBytes > MAX_UNPACKED_MB * 2 ** 20) {
      throw new OfficeError(`office file unpacks to more than ${MAX_UNPACKED_MB} MB`);
    }
    const bytes = Buffer.alloc(entry.uncompressedSize);
    let length = 0;
    for await (const chunk of await this.#zip.openReadStreamPromise(entry)) length += chunk.copy(bytes, length);
    if (crc32(bytes) !== entry.crc32) throw new OfficeError(DAMAGED);
    return bytes;
  }

  async readRequired(path: string | undefined): Promise<Buffer> {
    const bytes = await this.read(path);
    if (!bytes) throw new OfficeError(DAMAGED);
    return bytes;
  }

  /** The path of the part that another refers to by a relative URL. */
  resolve(from: string, href: string): string {
    const path = posix.resolve('/', posix.dirname(from), href).slice(1);
    return this.has(path) ? path : unescapeUrl(path);
  }
}
