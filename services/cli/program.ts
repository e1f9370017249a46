import { Command } from 'commander';
import { VERSION } from '../../shared/config/version.ts';
import { defineAnalyze } from './commands/analyze.ts';
import { defineClassify } from './commands/classify.ts';
import { defineCrawl, defineSeed } from './commands/crawl.ts';
import { defineCrawls } from './commands/crawls.ts';
import { definePins, defineSynonyms } from './commands/curation.ts';
import { defineExport, defineImport } from './commands/files.ts';
import { defineGraph } from './commands/graph.ts';
import { defineLogs } from './commands/logs.ts';
import { defineDelete, defineReindex, defineRetry, defineVerify } from './commands/maintain.ts';
import { defineMcp } from './commands/mcp.ts';
import { defineRead } from './commands/read.ts';
import { defineEval, defineSearch } from './commands/search.ts';
import { defineServe } from './commands/serve.ts';
import { defineFailures, defineStatus, defineUrls, defineWhy } from './commands/status.ts';
import { defineTerm, defineTerms } from './commands/terms.ts';
import { defineWorker } from './commands/worker.ts';
import { printable } from './terminal.ts';

/** Each adds its command. A command's file imports what it runs only when it runs, so that --help is quick. */
const COMMANDS: Record<string, ((program: Command) => void)[]> = {
  'Crawl and serve:': [defineCrawl, defineServe, defineMcp, defineSeed, defineWorker, defineCrawls],
  'Search:': [defineSearch, defineRead, defineTerm, defineTerms, defineSynonyms, definePins, defineAnalyze, defineEval],
  'Files:': [defineImport, defineExport],
  'Insights:': [defineLogs, defineGraph, defineClassify],
  'Look after an index:': [
    defineStatus,
    defineWhy,
    defineUrls,
    defineFailures,
    defineRetry,
    defineDelete,
    defineReindex,
    defineVerify,
  ],
};

export function createProgram(): Command {
  const program = new Command('crawldex')
    .description('Give it URLs: it crawls them and serves a search over them.')
    // With a -V, the exclusion in `search table -Vacuum` would be read as that flag.
    .version(VERSION, '--version')
    .option('--data <dir>', 'the data folder (default: ./.crawldex)')
    .option('--index <name>', 'one of several indexes in the same stores (default: default)')
    .option('--config <file>', 'settings in YAML or JSON (default: crawldex.yaml, if there is one)')
    .option('--json', 'print one JSON value')
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    .configureOutput({
      outputError: (text, write) =>
        write(
          `crawldex: ${printable(
            text
              .replace(/^error: /, '')
              .trim()
              .replace('\n', ' '),
          )}\n`,
        ),
    })
    .addHelpText('after', '\nTo begin:\n  crawldex serve https://example.org/docs/')
    .exitOverride();
  for (const [heading, definitions] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const define of definitions) define(program);
  }
  return program;
}
