import { type Command, InvalidArgumentError } from 'commander';
import { DATE_ORDERS } from '../../../shared/dates/iso-date.ts';
import { CrawldexError, UsageError } from '../../../shared/errors/errors.ts';
import type { ExportOptions } from '../../files/export-index.ts';
import { DECIMAL_MARKS, IMPORT_FORMATS, type ImportOptions } from '../../files/import-types.ts';
import { oneOf, withSemanticFlags } from '../flags.ts';
import { progressLine } from '../progress.ts';
import { sayWarnings } from '../reports.ts';
import { type Session, withCrawldex } from '../session.ts';
import { count, grouped, print, printJson, say, write } from '../terminal.ts';

const MAX_PROBLEMS_SHOWN = 20;

interface ExportFlags extends Omit<ExportOptions, 'format'> {
  format?: ExportOptions['format'] | 'markdown';
  out?: string;
}

export function defineImport(program: Command): void {
  const command = program
    .command('import')
    .description('index files: WARC, HTML, PDF, office files, text, JSON, CSV')
    .argument('<path...>', 'files or folders; - for standard input');
  withSemanticFlags(command)
    .addOption(oneOf('--format <format>', "default: by each file's name and content", IMPORT_FORMATS))
    .option('--lang <code>', 'the language, unless a record names its own (default: detected)')
    .option('--base-url <url>', 'the URL that a folder is published at')
    .option('--id-prefix <text>', 'goes before each id, to keep two files apart')
    .option('--encoding <name>', 'of text files (default: detected)')
    .option('--map <field=column>', 'the column or JSON key that gives a field, as in title=Label; repeatable', mapping)
    .addOption(
      oneOf('--date-order <order>', "of dates such as 01/02/2024 (default: by the file's other dates)", DATE_ORDERS),
    )
    .addOption(
      oneOf('--decimal <mark>', "of numbers such as 1.234 (default: by the table's other numbers)", DECIMAL_MARKS),
    )
    .action((paths: string[], options: ImportOptions) =>
      withCrawldex(
        command,
        async ({ crawldex, flags, signal }) => {
          const summary = await crawldex.import(paths, { ...options, signal, onProgress: progressLine('record') });
          const { read, added, replaced, failed, problems, warnings, documents, seconds } = summary;
          for (const { place, reason } of problems.slice(0, MAX_PROBLEMS_SHOWN)) say(`${place}: ${reason}`);
          sayWarnings(warnings);
          const undated = warnings.reduce((sum, warning) => sum + (warning.kind === 'date' ? warning.count : 0), 0);
          const dates = undated ? ` ${count(undated, 'date')} could not be read.` : '';
          const counts = `${grouped(added)} added, ${grouped(replaced)} replaced${failed ? `, ${grouped(failed)} left out` : ''}`;
          if (flags.json) await printJson(summary);
          else
            await print(
              `Read ${count(read, 'record')} in ${seconds.toFixed(1)} s: ${counts}.${dates} The index has ${count(documents, 'document')}.`,
            );
          if (failed && !added && !replaced) throw new CrawldexError('Nothing could be imported');
        },
        { makesData: true },
      ),
    );
}

/** One value may hold several pairs, as in `title=Label,text=Notes`. */
function mapping(text: string, earlier: Record<string, string[]> = {}): Record<string, string[]> {
  const map = new Map(Object.entries(earlier));
  for (const pair of text.split(/,(?=\s*\w+=)/)) {
    const [, field, column] = /^([^=]+)=(.+)$/s.exec(pair)?.map((part) => part.trim()) ?? [];
    if (!field || !column) throw new InvalidArgumentError('Write it like title=Label.');
    map.set(field, [...(map.get(field) ?? []), column]);
  }
  return Object.fromEntries(map);
}

export function defineExport(program: Command): void {
  const command = program
    .command('export')
    .description('write every document to standard output, or to a folder as Markdown');
  command
    .addOption(oneOf('--format <format>', 'default: jsonl', ['jsonl', 'warc', 'preanalyzed', 'markdown']))
    .option('--out <dir>', 'for markdown: the folder to write')
    .option('--gzip', 'for warc: compress each record, as in a .warc.gz')
    .option('--stored', "for preanalyzed: with each field's text")
    .action(({ format, out, ...options }: ExportFlags) => {
      if (format === 'markdown' && out) return withCrawldex(command, (session) => writeFolder(session, out));
      if (format === 'markdown') throw new UsageError('Markdown is a folder of files: name it with --out');
      if (out !== undefined) throw new UsageError('--out is for --format markdown: the others go to standard output');
      return withCrawldex(command, (session) => writeStream(session, { format, ...options }));
    });
}

async function writeFolder({ crawldex, flags }: Session, folder: string): Promise<void> {
  const pages = await crawldex.exportMarkdown(folder);
  await (flags.json ? printJson({ pages, folder }) : print(`Wrote ${count(pages, 'page')} and llms.txt to ${folder}.`));
}

async function writeStream({ crawldex, flags }: Session, options: ExportOptions): Promise<void> {
  if (options.format === 'warc' && (process.stdout.isTTY || flags.json)) {
    throw new UsageError('A WARC is binary: send it to a file, as in "crawldex export --format warc > pages.warc"');
  }
  const chunks = crawldex.export(options);
  for await (const chunk of flags.json ? asJsonArray(chunks) : chunks) await write(chunk);
}

async function* asJsonArray(chunksOfLines: AsyncIterable<string | Uint8Array>): AsyncIterable<string> {
  let before = '[';
  for await (const chunk of chunksOfLines) {
    yield before + String(chunk).trimEnd().replaceAll('\n', ',\n');
    before = ',\n';
  }
  yield before === '[' ? '[]\n' : ']\n';
}
