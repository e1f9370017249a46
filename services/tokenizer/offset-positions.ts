const NONE = 2 ** 30;

/** Finds the first position at or after each of some offsets, while a field's tokens go by. */
export class OffsetPositions {
  /** Tell `reach` of the first token that starts here or later. */
  next = NONE;
  #offsets: readonly number[] = [];
  /** The indexes of the offsets that no token has reached, the lowest offset last. */
  #waiting: number[] = [];
  #positions: number[] = [];

  start(offsets: readonly number[]): void {
    this.#offsets = offsets;
    this.#waiting = offsets.map((_, at) => at).sort((a, b) => offsets[b] - offsets[a]);
    this.#positions = offsets.map(() => 0);
    this.reach(-1, 0);
  }

  reach(offset: number, position: number): void {
    const waiting = this.#waiting;
    while (waiting.length > 0 && this.#offsets[waiting[waiting.length - 1]] <= offset) {
      this.#positions[waiting.pop() as number] = position;
    }
    this.next = waiting.length > 0 ? Math.min(NONE, this.#offsets[waiting[waiting.length - 1]]) : NONE;
  }

  /** In the order of the offsets. Those after the last token get `end`. */
  finish(end: number): number[] {
    this.reach(Number.POSITIVE_INFINITY, end);
    return this.#positions;
  }
}
