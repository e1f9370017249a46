// The structures of a Word 97–2003 file, with the names that Microsoft's [MS-DOC] gives them.

import { decodeAs } from '../charset/decode.ts';
import { DAMAGED, NEEDS_PASSWORD, OfficeError } from './office-error.ts';

const FIRST_VERSION = 0xc0;
const IS_ENCRYPTED = 0x100;
const USES_TABLE_1 = 0x200;
const IS_COMPRESSED = 1 << 30;
const PAGE_BYTES = 512;
/** Where the file's header has the place and the length of a structure of the table stream. */
const CLX = 0x1a2;
const PLC_BTE_CHPX = 0xfa;
const PLC_BTE_PAPX = 0x102;
/** A setting's top three bits give the size of its value. With 0 here, the value starts with its size. */
const VALUE_BYTES = [1, 1, 2, 4, 2, 2, 0, 3];
const TABLE_DEFINITION = 0xd608;
/** These point to further settings in the data stream. */
const SETTINGS_ELSEWHERE = [0x6646, 0x646b];

/** The formatting of a range of bytes: the index of its style, and the value of each setting (sprm). */
export interface Run {
  start: number;
  end: number;
  style: number;
  settings: Map<number, number>;
}

/** A PLC is a list of ascending positions, followed by an entry of a fixed size for each but the last. */
export function plcOf(bytes: Buffer, entryBytes: number): { start: number; end: number; entry: Buffer }[] {
  const count = Math.max(0, Math.floor((bytes.length - 4) / (4 + entryBytes)));
  return Array.from({ length: count }, (_, at) => ({
    start: bytes.readUInt32LE(4 * at),
    end: bytes.readUInt32LE(4 * at + 4),
    entry: bytes.subarray(4 * (count + 1) + at * entryBytes),
  }));
}

function rangeAt<Range extends { start: number; end: number }>(ranges: Range[], position: number): Range | undefined {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranges[middle].end <= position) low = middle + 1;
    else high = middle;
  }
  return ranges[low]?.start <= position ? ranges[low] : undefined;
}

function settingsOf(list: Buffer, data?: Buffer): Map<number, number> {
  const settings = new Map<number, number>();
  for (let at = 0; at + 2 < list.length; ) {
    const code = list.readUInt16LE(at);
    const size = VALUE_BYTES[code >> 13];
    at += 2;
    if (size && at + size <= list.length) settings.set(code, list.readUIntLE(at, size));
    at += size || 1 + list[at] + (code === TABLE_DEFINITION ? 256 * list[at + 1] : 0);
  }
  const offset = SETTINGS_ELSEWHERE.map((code) => settings.get(code)).find((value) => value !== undefined);
  if (!data || offset === undefined || offset + 2 > data.length) return settings;
  return new Map([...settings, ...settingsOf(data.subarray(offset + 2, offset + 2 + data.readUInt16LE(offset)))]);
}

export class DocFile {
  readonly main: Buffer;
  /** The body, and after it the notes, headers and text boxes. Paragraphs, cells and fields are marked by controls. */
  readonly text: string;
  readonly #table: Buffer;
  /** The text is stored in pieces, each with one or two bytes a character. */
  readonly #pieces: { start: number; end: number; offset: number; width: number }[];
  readonly #paragraphs: Run[];
  readonly #characters: Run[];

  constructor(main: Buffer, stream: (name: string) => Buffer | undefined) {
    if (main.readUInt16LE(2) < FIRST_VERSION) throw new OfficeError('Word 95 and older formats are not read');
    const flags = main.readUInt16LE(10);
    if (flags & IS_ENCRYPTED) throw new OfficeError(NEEDS_PASSWORD);
    const table = stream(flags & USES_TABLE_1 ? '1Table' : '0Table');
    if (!table) throw new OfficeError(DAMAGED);
    this.main = main;
    this.#table = table;
    let clx = this.structure(CLX);
    while (clx[0] === 1) clx = clx.subarray(3 + clx.readUInt16LE(1));
    this.#pieces = plcOf(clx.subarray(5, 5 + clx.readUInt32LE(1)), 8).map(({ start, end, entry }) => {
      const place = entry.readUInt32LE(2);
      const width = place & IS_COMPRESSED ? 1 : 2;
      return { start, end, width, offset: width === 1 ? (place - IS_COMPRESSED) / 2 : place };
    });
    const texts = this.#pieces.map(({ start, end, offset, width }) => {
      const bytes = main.subarray(offset, offset + (end - start) * width);
      return width === 1 ? decodeAs(bytes, 'windows-1252') : bytes.toString('utf16le');
    });
    this.text = texts.join('');
    const data = stream('Data');
    this.#paragraphs = this.#runsOf(PLC_BTE_PAPX, 13, (papx) => {
      const list = papx[0] ? papx.subarray(1, 2 * papx[0]) : papx.subarray(2, 2 + 2 * papx[1]);
      return { style: list[0] | (list[1] << 8), settings: settingsOf(list.subarray(2), data) };
    });
    this.#characters = this.#runsOf(PLC_BTE_CHPX, 1, (chpx) => ({
      style: 0,
      settings: settingsOf(chpx.subarray(1, 1 + chpx[0])),
    }));
  }

  structure(headerOffset: number): Buffer {
    const start = this.main.readUInt32LE(headerOffset);
    return this.#table.subarray(start, start + this.main.readUInt32LE(headerOffset + 4));
  }

  /** The formatting of the paragraph whose mark is at a position of the text. */
  paragraphAt(position: number): Run | undefined {
    return rangeAt(this.#paragraphs, this.#offsetOf(position));
  }

  characterAt(position: number): Run | undefined {
    return rangeAt(this.#characters, this.#offsetOf(position));
  }

  #offsetOf(position: number): number {
    const piece = rangeAt(this.#pieces, position);
    return piece ? piece.offset + (position - piece.start) * piece.width : -1;
  }

  /** Formatting lies in pages. Each starts as a PLC whose entries point into the page, and ends with their count. */
  #runsOf(headerOffset: number, entryBytes: number, read: (bytes: Buffer) => Pick<Run, 'style' | 'settings'>): Run[] {
    return plcOf(this.structure(headerOffset), 4).flatMap(({ entry }) => {
      const pageStart = (entry.readUInt32LE(0) & 0x3fffff) * PAGE_BYTES;
      const page = this.main.subarray(pageStart, pageStart + PAGE_BYTES);
      return plcOf(page.subarray(0, 4 + page[PAGE_BYTES - 1] * (4 + entryBytes)), entryBytes)
        .filter((run) => run.entry[0] > 0)
        .map((run) => ({ start: run.start, end: run.end, ...read(page.subarray(2 * run.entry[0])) }));
    });
  }
}
