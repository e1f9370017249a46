import { type Content, type Html, html } from '../../../../shared/web/html.ts';
import { de } from './de.ts';
import { en, type Messages } from './en.ts';
import { es } from './es.ts';
import { fr } from './fr.ts';
import { ru } from './ru.ts';
import { zh } from './zh.ts';

export type MessageName = keyof Messages;

/** What the search page and the dialog say, in one language. */
export class Words {
  readonly lang: string;
  readonly #messages: Messages;
  readonly #plurals: Intl.PluralRules;
  readonly #numbers: Intl.NumberFormat;
  readonly #languages: Intl.DisplayNames;

  constructor(lang: string, messages: Messages) {
    this.lang = lang;
    this.#messages = messages;
    this.#plurals = new Intl.PluralRules(lang);
    this.#numbers = new Intl.NumberFormat(lang);
    this.#languages = new Intl.DisplayNames(lang, { type: 'language' });
  }

  /** A name in braces that has no value stays as it is. */
  text(name: MessageName, values: Record<string, string | number> = {}): string {
    return this.#parts(name, values).join('');
  }

  html(name: MessageName, values: Record<string, Content>): Html {
    return html`${this.#parts(name, values)}`;
  }

  number(value: number): string {
    return this.#numbers.format(value);
  }

  languageName(code: string): string {
    return this.#languages.of(code) ?? code;
  }

  #parts(name: MessageName, values: Record<string, Content>): Content[] {
    const message = this.#messages[name];
    const template =
      typeof message === 'string' ? message : (message[this.#plurals.select(Number(values.count))] ?? message.other);
    return template.split(/(\{\w+\})/).map((part, at) => {
      const value = at % 2 === 1 ? (values[part.slice(1, -1)] ?? part) : part;
      return typeof value === 'number' ? this.number(value) : value;
    });
  }
}

const MESSAGES = new Map(Object.entries({ de, en, es, fr, ru, zh }));
const made = new Map<string, Words>();

/** In the `chosen` language if it is one of ours, and else in the best one that an Accept-Language header names. */
export function wordsFor(chosen: string | undefined, acceptLanguage = ''): Words {
  const accepted = acceptLanguage
    .split(',')
    .map((range) => ({ tag: range, weight: Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight);
  const codes = [chosen ?? '', ...accepted.map(({ tag }) => tag)].map(
    (tag) =>
      tag
        .trim()
        .toLowerCase()
        .split(/[^a-z]/)[0],
  );
  const lang = codes.find((code) => MESSAGES.has(code)) ?? 'en';
  const words = made.get(lang) ?? new Words(lang, MESSAGES.get(lang) ?? en);
  made.set(lang, words);
  return words;
}
