import { copyString } from '../runtime/bytes.ts';
import { type Problem, placeOfLine } from './problem.ts';
import type { OnGuess } from './read-lines.ts';

/** Beyond this many, warnings of one kind are counted together, whatever their file. */
const MAX_APART = 100;

/** A part of a user's file that was read, but maybe not as it was meant. */
export interface Warning extends Problem {
  kind: 'encoding' | 'json' | 'date' | 'number' | 'column' | 'id' | 'file' | 'label';
  /** How often it happened. The place and the reason are those of the first time. */
  count: number;
}

/** Warnings of one kind and one `subject`, such as a column, are counted as one. */
export type Warn = (kind: Warning['kind'], place: string, reason: string, subject?: string) => void;

export function warnOfGuesses(path: string, warn: Warn): OnGuess {
  return (number, doubt) => warn('encoding', placeOfLine(path, number), doubt);
}

export class Warnings {
  readonly #byKey = new Map<string, Warning>();

  get list(): Warning[] {
    return [...this.#byKey.values()];
  }

  about(path: string): Warn {
    return (kind, place, reason, subject = '') => {
      const own = `${kind}\0${path}\0${subject}`;
      const key = this.#byKey.size < MAX_APART || this.#byKey.has(own) ? own : kind;
      const earlier = this.#byKey.get(key);
      if (earlier) earlier.count++;
      else this.#byKey.set(key, { kind, place, reason: copyString(reason), count: 1 });
    };
  }
}
