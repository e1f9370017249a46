import { isUtf8 } from 'node:buffer';
import zlib from 'node:zlib';
import { CrawldexError, codeOf, messageOf } from '../errors/errors.ts';
import { GZIP_MAGIC, gzipHeaderLength } from '../text-files/gunzip.ts';

/** Up to this much output, a trip to the thread pool costs more than the work. */
const MAX_SYNC_BYTES = 1024 * 1024;
const MAX_LAYERS = 4;
const MAX_MEMBERS = 4096;
const GZIP_TRAILER_BYTES = 8;
const KNOWN_LABEL = /^(?:x-)?(?:gzip|deflate|br|compress|zstd)$/;

/** With these flushes a stream that is cut off gives what it holds, as in a browser. */
const DEFLATE = { sync: zlib.inflateRawSync, stream: zlib.createInflateRaw, finishFlush: zlib.constants.Z_SYNC_FLUSH };
const BROTLI = {
  sync: zlib.brotliDecompressSync,
  stream: zlib.createBrotliDecompress,
  finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH,
};

/** Is told how long the content has become. What it throws is the `cause` of the error that ends the decoding. */
type OnGrowth = (bytes: number) => void;

interface Expanded {
  content: Buffer;
  /** How much of the input the stream took. */
  usedBytes: number;
}

export class ContentTooLargeError extends CrawldexError {
  constructor(maxBytes: number) {
    const size = maxBytes < 2 ** 20 ? `${maxBytes} bytes` : `${Math.round(maxBytes / 2 ** 20)} MB`;
    super(`it is larger than ${size}`);
  }
}

export function isGzip(bytes: Buffer): boolean {
  return bytes[0] === GZIP_MAGIC[0] && bytes[1] === GZIP_MAGIC[1] && bytes[2] === GZIP_MAGIC[2];
}

/**
 * Undoes the codings that a Content-Encoding header lists. The bytes outrank the header: gzip is undone whether or
 * not it is named, and plain text stays as it is. Past `maxBytes` it throws, or with `truncate` cuts the content.
 */
export async function decodeContent(
  bytes: Buffer,
  codings: string,
  maxBytes: number,
  { truncate = false, onGrowth }: { truncate?: boolean; onGrowth?: OnGrowth } = {},
): Promise<Buffer> {
  const labels = codings.split(',').flatMap((label) => KNOWN_LABEL.exec(label.trim().toLowerCase()) ?? []);
  let content = bytes;
  for (let layers = 0; isGzip(content) || (labels.length > 0 && !isPlain(content)); layers++) {
    if (layers === MAX_LAYERS) throw new CrawldexError(`it is compressed more than ${MAX_LAYERS} times over`);
    content = await undoLayer(content, labels.pop(), maxBytes, onGrowth);
    if (content.length > maxBytes && !truncate) break;
  }
  if (content.length <= maxBytes) return content;
  if (truncate) return content.subarray(0, maxBytes);
  throw new ContentTooLargeError(maxBytes);
}

async function undoLayer(
  bytes: Buffer,
  label: string | undefined,
  maxBytes: number,
  onGrowth?: OnGrowth,
): Promise<Buffer> {
  try {
    if (isGzip(bytes)) return await gunzip(bytes, maxBytes, onGrowth);
    const hasZlibHeader = (bytes[0] & 0x8f) === 8 && (bytes[0] * 256 + bytes[1]) % 31 === 0;
    const [codec, start] = label === 'br' ? [BROTLI, 0] : [DEFLATE, hasZlibHeader ? 2 : 0];
    return (await expand(codec, bytes.subarray(start), maxBytes, MAX_SYNC_BYTES, onGrowth)).content;
  } catch (error) {
    throw new CrawldexError(`its ${label ?? 'gzip'} coding cannot be undone (${messageOf(error)})`, { cause: error });
  }
}

/** Member by member, since zlib's own gunzip fails on what browsers ignore: a bad trailer, or text after it. */
async function gunzip(bytes: Buffer, maxBytes: number, onGrowth?: OnGrowth): Promise<Buffer> {
  const parts: Buffer[] = [];
  let length = 0;
  let rest = bytes;
  for (let start = gzipHeaderLength(rest); start && length <= maxBytes; start = gzipHeaderLength(rest)) {
    if (parts.length === MAX_MEMBERS) throw new CrawldexError(`more than ${MAX_MEMBERS} members`);
    const member = await expand(DEFLATE, rest.subarray(start), maxBytes - length, MAX_SYNC_BYTES - length, (more) =>
      onGrowth?.(length + more),
    );
    parts.push(member.content);
    length += member.content.length;
    rest = rest.subarray(start + member.usedBytes + GZIP_TRAILER_BYTES);
  }
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

/** Stops soon after `maxBytes` of output, and blocks the event loop for `syncBytes` of it at most. */
async function expand(
  { sync, stream, finishFlush }: typeof DEFLATE | typeof BROTLI,
  input: Buffer,
  maxBytes: number,
  syncBytes: number,
  onGrowth?: OnGrowth,
): Promise<Expanded> {
  if (syncBytes > 0) {
    try {
      const options = { finishFlush, info: true, maxOutputLength: syncBytes };
      const { buffer, engine } = sync(input, options) as unknown as { buffer: Buffer; engine: zlib.Zlib };
      onGrowth?.(buffer.length);
      return { content: buffer, usedBytes: engine.bytesWritten };
    } catch (error) {
      if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE') throw error;
    }
  }
  const engine = stream({ finishFlush, chunkSize: 256 * 1024 });
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of engine.end(input)) {
    chunks.push(chunk);
    length += chunk.length;
    onGrowth?.(length);
    if (length > maxBytes) break;
  }
  return { content: Buffer.concat(chunks), usedBytes: engine.bytesWritten };
}

/** Compressed bytes soon show a control character, or at least are no UTF-8. */
function isPlain(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 256);
  if (/^(?:%PDF-|\xff\xfe|\xfe\xff)/.test(start)) return true;
  // One printable byte is how brotli writes nothing.
  return start.length !== 1 && !/[^\t-\r -\xff]/.test(start) && (start.length >= 128 || isUtf8(bytes));
}
