import { dirname } from 'node:path';
import type { Command } from 'commander';
import type { AnalysisSettings } from '../../../shared/analysis/settings.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { chunksOf } from '../../../shared/runtime/chunks.ts';
import { type CommonFlags, oneOf, wholeNumber } from '../flags.ts';
import { print, printJson, table, write } from '../terminal.ts';

interface AnalyzeFlags extends CommonFlags {
  file?: string;
  encoding?: string;
  lang?: string;
  schema?: string;
  field?: string;
  format?: 'tokens' | 'preanalyzed';
  stored?: boolean;
  top?: number;
}

export function defineAnalyze(program: Command): void {
  const command = program.command('analyze').description('show how a text becomes tokens').argument('[text...]');
  command
    .option('--file <file>', 'read the text from a file; - for standard input')
    .option('--encoding <name>', 'of that file (default: detected)')
    .option('--lang <code>', 'its language (default: detected)')
    .option('--schema <file>', 'Lucene-style analyzers, in JSON or YAML')
    .option('--field <name>', 'the field whose analyzer to use (default: text)')
    .addOption(oneOf('--format <format>', "a table (default), or Solr's PreAnalyzed JSON", ['tokens', 'preanalyzed']))
    .option('--stored', 'put the text in the PreAnalyzed JSON')
    .option('--top <n>', 'count the most frequent tokens', wholeNumber(1))
    .action((words: string[]) => analyze(words, command.optsWithGlobals()));
}

async function analyze(words: string[], flags: AnalyzeFlags): Promise<void> {
  const { field, stored, top, json, encoding } = flags;
  if (words.length && flags.file) throw new UsageError('Give a text or --file, not both');
  const file = flags.file ?? (words.join(' ') === '-' || (!words.length && !process.stdin.isTTY) ? '-' : undefined);
  if (!file && !words.length) throw new UsageError('Give a text to analyze, or --file');
  const [{ TextAnalyzer }, { readLines, readText }] = await Promise.all([
    import('../../../shared/analysis/analyze.ts'),
    import('../../../shared/text-files/read-lines.ts'),
  ]);
  const analyzer = new TextAnalyzer(await settingsOf(flags));
  if (top) {
    async function* lines(path: string): AsyncIterable<string[]> {
      for await (const chunk of readLines(path, { encoding })) yield chunk.map(({ text }) => text);
    }
    const counts = await analyzer.top(file ? lines(file) : [words.join(' ')], top, {
      field,
      lang: await languageOf('', flags),
    });
    return json ? printJson(counts) : print(...table(counts.map(({ word, count }) => [count, word])));
  }
  const text = file ? await readText(file, { encoding }) : words.join(' ');
  const options = { field, lang: await languageOf(text, flags) };
  if (flags.format === 'preanalyzed')
    return write(`${JSON.stringify(analyzer.preAnalyzed(text, { ...options, stored }))}\n`);
  const tokens = analyzer.tokens(text, options);
  if (json) return printJson(tokens);
  const rows = tokens.map(({ token, position, start, end }) => [position, start, end, token, text.slice(start, end)]);
  for (const lines of chunksOf(table([['position', 'start', 'end', 'token', 'text'], ...rows]), 1000))
    await print(...lines);
}

async function languageOf(text: string, { lang }: AnalyzeFlags): Promise<string> {
  const { detectLanguage, languageCode } = await import('../../cleaner/read/language.ts');
  const code = lang === undefined ? await detectLanguage(text) : languageCode(lang);
  if (!code) throw new UsageError(`"${lang}" is not a language code: write it like en or ru`);
  return code;
}

async function settingsOf({ schema, config }: AnalyzeFlags): Promise<AnalysisSettings | undefined> {
  const { analysis } = await (await import('../../../shared/config/config.ts')).loadConfig({ config });
  if (!schema) return analysis;
  const { checkConfig, readYaml } = await import('../../../shared/config/read-config.ts');
  return (await checkConfig({ analysis: { ...analysis, schema: await readYaml(schema) } }, schema, dirname(schema)))
    .analysis;
}
