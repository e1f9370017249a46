import { asBuffer } from '../runtime/bytes.ts';
import { decodeAs } from './decode.ts';

const PROBE_BYTES = 4096;

/** Finds UTF-16 that has no byte order mark. Even Chinese has some ASCII, and only the right byte order shows it. */
export function detectUtf16(bytes: Uint8Array): string | undefined {
  const probe = asBuffer(bytes).subarray(0, PROBE_BYTES);
  if (!probe.includes(0) || countInvalid(probe.toString()) < probe.length / 10) return undefined;
  const readings = ['utf-16le', 'utf-16be'].map((charset) => {
    const text = decodeAs(probe, charset);
    return { charset, ascii: countInvalid(text) > 1 ? 0 : (text.match(/[\t-~]/g)?.length ?? 0) };
  });
  const [best] = readings.sort((a, b) => b.ascii - a.ascii);
  return best.ascii > 0 ? best.charset : undefined;
}

/** Leaves out white space, and the escape that terminals and ISO-2022 use. */
export function countControls(text: string): number {
  return text.match(/[^\t-\r -\uffff]/g)?.filter((control) => control !== '\x1b').length ?? 0;
}

function countInvalid(text: string): number {
  return countControls(text) + (text.match(/\ufffd/g)?.length ?? 0);
}
