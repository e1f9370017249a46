import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Options } from '../../shared/config/config.ts';
import type { CrawlOptions } from '../../shared/config/crawl-options.ts';
import { UsageError } from '../../shared/errors/errors.ts';

/** The flags that every command takes. */
export interface CommonFlags {
  data?: string;
  index?: string;
  config?: string;
  json?: boolean;
}

export interface CrawlFlags extends CrawlOptions {
  seeds?: string;
  force?: boolean;
  userAgent?: string;
}

export function wholeNumber(least = 0, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

export function decimal(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number, 0 or more.');
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** An argument's text, which `-` takes from standard input. */
export async function argumentOrInput(argument: string): Promise<string> {
  if (argument !== '-') return argument;
  return (await (await import('../../shared/text-files/read-lines.ts')).readText('-')).trim();
}

/** The same for a URL or a word, of which the input must hold one line. */
export async function argumentOrLine(argument: string, what: string): Promise<string> {
  const text = await argumentOrInput(argument);
  if (argument !== '-' || /^.+$/.test(text)) return text;
  throw new UsageError(`Standard input must hold one ${what}, and it has ${text ? 'several lines' : 'none'}`);
}

export function oneOf(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

/** The subcommand `list`, which runs when none is named. As the default, it is given any mistyped one too. */
export function listCommand(parent: Command): Command {
  return parent
    .command('list', { isDefault: true })
    .allowExcessArguments()
    .hook('preAction', ({ args: [word] }) => {
      if (word === undefined) return;
      const known = parent.commands.map((command) => command.name()).join(', ');
      throw new UsageError(`unknown command '${word}': "crawldex ${parent.name()}" takes ${known}`);
    });
}

export function withCrawlFlags(command: Command): Command {
  return command
    .option('--seeds <file>', 'a list of URLs, or a CSV file with a column of them; - for standard input')
    .addOption(
      oneOf('--scope <scope>', "how far to follow links (default: the seed's folder)", [
        'folder',
        'host',
        'domain',
        'web',
      ]),
    )
    .option('--include <glob>', 'follow only URLs that fit; * matches anything; repeatable', repeated)
    .option('--exclude <glob>', 'follow no URL that fits; repeatable', repeated)
    .option('--max-pages <n>', 'at most this many pages for each seed', wholeNumber(1))
    .option('--depth <n>', 'at most this many links away from the seed', wholeNumber())
    .option('--concurrency <n>', 'connections to one host (default: 2)', wholeNumber(1, 256))
    .option('--delay <ms>', "between a host's requests (default: the host's response time)", decimal)
    .option('--timeout <seconds>', 'for a whole response (default: 30)', decimal)
    .addOption(
      oneOf('--render <mode>', 'which pages a browser renders (default: auto, where there is one with a sandbox)', [
        'auto',
        'always',
        'never',
      ]),
    )
    .option('--every <period>', 'refresh this often while workers run, such as 24h')
    .option('--allow-private', 'fetch from private addresses that no seed names')
    .option('--follow-traps', 'follow the links of pages that bring nothing new')
    .option('--ignore-nofollow', 'follow the links of pages that are marked nofollow')
    .option('--allow-removals', 'let this refresh remove or blank most of the pages')
    .option('--force', 'fetch and index every page again, changed or not');
}

export interface SemanticFlags {
  semantic?: boolean;
  semanticModel?: string;
  semanticUrl?: string;
}

export function withSemanticFlags(command: Command): Command {
  return command
    .option('--semantic', 'turn search by meaning on for the index, which remembers it')
    .option('--no-semantic', 'turn it off')
    .option('--semantic-model <name>', 'turn it on with this model: a name on Hugging Face, or a folder')
    .option('--semantic-url <url>', 'an OpenAI-compatible endpoint that runs that model');
}

export function semanticOf({ semantic, semanticModel: model, semanticUrl: url }: SemanticFlags): Options['semantic'] {
  return semantic !== false && (model ?? url) !== undefined ? { model, url } : semantic;
}

export function withUserAgent(command: Command): Command {
  return command.option('--user-agent <text>', 'what the fetcher calls itself (default: crawldex/VERSION)');
}
