import { UsageError } from '../../errors/errors.ts';
import { javaPattern } from './java-pattern.ts';

export interface Token {
  text: string;
  start: number;
  end: number;
  /** How far its position lies after the previous token's. The first position, 0, has an increment of 1. */
  increment: number;
  /** In a query: it adds to the score, and no hit needs it. */
  optional?: boolean;
}

export interface TokenStream {
  tokens: Token[];
  /** Positions left empty after the last token. */
  finalIncrement: number;
  readonly textLength: number;
  /** Filters skip in a query the expansions that the index holds already. */
  readonly forQuery: boolean;
}

/** A stretch of text that a char filter replaces. */
export interface Edit {
  start: number;
  end: number;
  replacement: string;
}

export type CharFilter = (text: string) => Iterable<Edit>;
export type Tokenizer = (text: string) => Token[];
export type TokenFilter = (stream: TokenStream) => void;

export interface ComponentFactory<Product> {
  parameters: readonly string[];
  create(parameters: Parameters): Product;
}

export type ComponentFactories<Product> = Readonly<Record<string, ComponentFactory<Product>>>;
export type ComponentSpec = { type: string } & Record<string, string | number | boolean | string[]>;

/** As strings these name files, and as lists they hold the files' lines. */
export const FILE_PARAMETERS = ['articles', 'mapping', 'protected', 'synonyms', 'userDictionary', 'words'];

/** Runs `make`, and puts `place` before the message of what it refuses. */
export function withPlace<Product>(place: string, make: () => Product): Product {
  try {
    return make();
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${place}: ${error.message}`) : error;
  }
}

export function createComponent<Product>(
  kind: string,
  known: ComponentFactories<Product>,
  spec: ComponentSpec,
): Product {
  // Solr's spelling, such as solr.StopFilterFactory, names the same thing.
  const type = spec.type.toLowerCase().replace(/^.*\.|(?:charfilter|tokenizer|filter)factory$/g, '');
  const component = Object.hasOwn(known, type) ? known[type] : undefined;
  if (!component) throw new UsageError(`unknown ${kind} "${spec.type}" (known: ${Object.keys(known).join(', ')})`);
  return withPlace(`${kind} ${type}`, () => {
    const allowed = ['type', 'luceneMatchVersion', ...component.parameters];
    const unknown = Object.keys(spec).find((name) => !allowed.includes(name));
    if (unknown === undefined) return component.create(new Parameters(spec));
    throw new UsageError(`unknown parameter "${unknown}" (known: ${component.parameters.join(', ') || 'none'})`);
  });
}

/** Reads a component's parameters. Lucene has them all as strings, so "3" is as good as 3. Without a default, one is needed. */
export class Parameters {
  readonly #spec: ComponentSpec;

  constructor(spec: ComponentSpec) {
    this.#spec = spec;
  }

  string(name: string, fallback?: string): string {
    const value = this.#spec[name] ?? fallback;
    if (value === undefined) throw new UsageError(`"${name}" is needed`);
    if (Array.isArray(value)) throw new UsageError(`"${name}" takes one value, not a list`);
    return String(value);
  }

  integer(name: string, least: number, most: number, fallback?: number): number {
    const text = this.string(name, fallback?.toString());
    const value = Number(text);
    if (/^-?\d+$/.test(text) && value >= least && value <= most) return value;
    throw new UsageError(`"${name}" must be a whole number from ${least} to ${most}, not "${text}"`);
  }

  /** The first choice is the default. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const text = this.string(name, choices[0]);
    const choice = choices.find((known) => known.toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw new UsageError(`unknown ${name} "${text}" (known: ${choices.join(', ')})`);
    return choice;
  }

  flag(name: string, fallback: boolean): boolean {
    return this.choice(name, [String(fallback), String(!fallback)]) === 'true';
  }

  pattern(name: string): RegExp {
    return javaPattern(this.string(name));
  }

  /** A file that is not read yet counts as empty, so that the rest of the settings can be checked first. */
  lines(name: string): readonly string[] | undefined {
    const value = this.#spec[name];
    if (value === undefined || Array.isArray(value)) return value;
    if (typeof value === 'string') return [];
    throw new UsageError(`"${name}" takes a file name or a list of lines`);
  }

  requiredLines(name: string): readonly string[] {
    const lines = this.lines(name);
    if (!lines) throw new UsageError(`"${name}" is needed`);
    return lines;
  }
}
