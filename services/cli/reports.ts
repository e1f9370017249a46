// How the commands `logs`, `graph` and `classify` write their rows.
import { createWriteStream } from 'node:fs';
import { access, constants, mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CrawldexError, codeOf, messageOf } from '../../shared/errors/errors.ts';
import { chunksOf } from '../../shared/runtime/chunks.ts';
import type { Warning } from '../../shared/text-files/warnings.ts';
import type { RowNotes } from '../insights/skipped-rows.ts';
import { count, escapeControls, print, printable, say, table, write } from './terminal.ts';

const FORMULA_START = /^\s*[=+\-@＝＋－＠]/;

type Cell = string | number;
type Batches<Row> = Iterable<Row[]> | AsyncIterable<Row[]>;

export function sayWarnings(warnings: Warning[]): void {
  for (const { place, reason, count: times } of warnings) {
    say(`Warning: ${place}: ${reason}${times > 1 ? ` (${count(times, 'case')} in all)` : ''}`);
  }
}

export function sayLeftOut({ badRows, problems, warnings = [] }: RowNotes): void {
  sayWarnings(warnings);
  for (const { place, reason } of problems) say(`${place}: ${reason}`);
  if (badRows > 0) say(`Left out ${count(badRows, 'bad row')}.`);
}

export async function printTable(rows: Cell[][]): Promise<void> {
  for (const lines of chunksOf(table(rows), 1000)) await print(...lines);
}

/** Streams rows into `NAME.csv` in the folder `out`, or to standard output: as a JSON array, or tab-separated. */
export async function emitRows<Row extends Record<keyof Row, Cell>>(
  { name, columns, batches }: { name: string; columns: (keyof Row & string)[]; batches: Batches<Row> },
  { out, json }: { out?: string; json?: boolean },
): Promise<void> {
  if (out !== undefined) {
    const file = await writeCsv(out, name, columns, batches);
    return json ? write(`${JSON.stringify({ file })}\n`) : say(`Wrote ${file}`);
  }
  const cell = (value: Cell) => (typeof value === 'string' ? printable(value) : value);
  let before = '[';
  for await (const rows of batches) {
    if (rows.length === 0) continue;
    if (json) await write(before + escapeControls(JSON.stringify(rows).slice(1, -1)));
    else await write(rows.map((row) => `${columns.map((column) => cell(row[column])).join('\t')}\n`).join(''));
    before = ',\n';
  }
  if (json) await write(before === '[' ? '[]\n' : ']\n');
}

export async function writeCsv<Row extends Record<keyof Row, Cell>>(
  folder: string,
  name: string,
  columns: (keyof Row & string)[],
  batches: Batches<Row>,
): Promise<string> {
  async function* lines(): AsyncIterable<string> {
    // Without the byte order mark, Excel takes UTF-8 for the local code page.
    yield `\ufeff${csvLine(columns)}`;
    for await (const rows of batches) yield rows.map((row) => csvLine(columns.map((column) => row[column]))).join('');
  }
  const path = join(folder, `${name}.csv`);
  await prepareFolder(folder);
  await replaceFile(path, lines());
  return path;
}

/** Call it before long work, so that a wrong path shows at once. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new CrawldexError(
      `Cannot write to ${folder}: ${codeOf(error) === 'EEXIST' ? 'it is a file, not a folder' : messageOf(error)}`,
    );
  }
}

/** An earlier file stays until the new one is whole. */
export async function replaceFile(path: string, chunks: Iterable<string> | AsyncIterable<string>): Promise<void> {
  const draft = `${path}.${process.pid}.part`;
  try {
    await pipeline(chunks, createWriteStream(draft));
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error instanceof Error && 'syscall' in error
      ? new CrawldexError(`Cannot write ${path}: ${error.message}`)
      : error;
  }
}

/** A leading apostrophe keeps a spreadsheet from running a text as a formula. Quotes do not. */
function csvLine(cells: Cell[]): string {
  const texts = cells.map((cell) => {
    if (typeof cell === 'number') return cell;
    // Where the list separator is a semicolon, Excel starts a new cell there, even inside quotes.
    const text = printable(cell).replace(/;(?=[\s"]*[=+\-@])/g, ";'");
    const safe = FORMULA_START.test(text) ? `'${text}` : text;
    return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  });
  return `${texts.join(',')}\n`;
}
