import { type Pin, queryKey } from '../../../shared/curation/curation.ts';
import { groupBy } from '../../../shared/runtime/chunks.ts';
import type { IndexView } from '../index-view.ts';
import { isFilterName } from '../match/filters.ts';
import type { SearchSettings } from '../options.ts';
import { lex } from '../query/lex.ts';

/** What stands between spaces, with the spaces inside quotes. */
const PIECE = /(?:"[^"]*"|\S)+/g;
const MAY_NARROW = /:|(?<!\S)-/;
const NO_LITERALS: ReadonlySet<number> = new Set();

/** The pins of one query. */
export interface QueryPins {
  pins: readonly Pin[];
  /** The query's filters and exclusions, where they stand beside the pinned words. */
  narrowing: string[];
}

/** An index's pins, by their queries. */
export class Pins {
  readonly #byQuery: Map<string, Pin[]>;

  constructor(pins: readonly Pin[]) {
    this.#byQuery = groupBy(pins, ({ query }) => queryKey(query));
  }

  /** It reads nothing of the index, so a query without a pin loses no time here. */
  of(view: IndexView, text: string, { plain, rank }: SearchSettings): QueryPins | undefined {
    if (rank === 'none') return undefined;
    const ofWhole = this.#byQuery.get(queryKey(text));
    if (ofWhole) return { pins: ofWhole, narrowing: [] };
    if (plain || !MAY_NARROW.test(text)) return undefined;
    const pieces = groupBy(text.match(PIECE) ?? [], (piece) => {
      const [first] = lex(piece, (name) => isFilterName(view, name), NO_LITERALS);
      return first?.kind === 'name' || first?.kind === 'minus' ? 'narrowing' : 'words';
    });
    const pins = this.#byQuery.get(queryKey(pieces.get('words')?.join(' ') ?? ''));
    return pins && { pins, narrowing: pieces.get('narrowing') ?? [] };
  }
}
