import type { Command } from 'commander';
import { chunksOf } from '../../../shared/runtime/chunks.ts';
import type { VocabularyOptions } from '../../search/types.ts';
import { argumentOrLine, decimal, wholeNumber } from '../flags.ts';
import { withCrawldex } from '../session.ts';
import { print, printable, printJson, table, write } from '../terminal.ts';

export function defineTerm(program: Command): void {
  const command = program
    .command('term')
    .description("a word's token, df, idf and documents")
    .argument('<word>', '- for standard input');
  command
    .option('--limit <n>', 'how many documents (default: all)', wholeNumber())
    .action((word: string, options: { limit?: number }) =>
      withCrawldex(command, async ({ crawldex, flags }) => {
        const info = await crawldex.term(await argumentOrLine(word, 'word'), options);
        if (flags.json) return printJson(info);
        await print(
          ...table([
            ['token', info.token],
            ['df', String(info.df)],
            ['idf', info.idf.toFixed(10)],
          ]),
        );
        const rows = info.documents.map(({ id, count, weight }) => [count, weight.toFixed(6), id]);
        for (const lines of chunksOf(
          rows.length ? ['', ...table([['count', 'tf-idf', 'document'], ...rows])] : [],
          1000,
        ))
          await print(...lines);
      }),
    );
}

export function defineTerms(program: Command): void {
  const command = program.command('terms').description('the vocabulary by frequency');
  command
    .option('--top <n>', 'only the most frequent', wholeNumber())
    .option('--max-idf <x>', 'only words with ln(N/df) up to this, one a line, as a stop filter takes them', decimal)
    .action((options: VocabularyOptions) =>
      withCrawldex(command, async ({ crawldex, flags }) => {
        const rows = await crawldex.terms(options);
        if (flags.json) return printJson(rows);
        for (const chunk of chunksOf(rows, 1000)) {
          const lines = chunk.map(
            ({ term, df, idf }) =>
              printable(term) + (options.maxIdf === undefined ? `\t${df}\t${idf.toFixed(4)}\n` : '\n'),
          );
          await write(lines.join(''));
        }
      }),
    );
}
