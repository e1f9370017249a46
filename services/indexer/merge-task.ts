// What a thread of the pool runs for a merge.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { buffersOf, type MergeInput, mergeSegments } from './merge-segments.ts';

/** The sources go back too: this thread may now be idle for long, and an idle thread frees nothing. */
export default function mergeTask(input: MergeInput): unknown {
  const output = mergeSegments(input);
  return move({ [valueSymbol]: output, [transferableSymbol]: buffersOf([output, ...input.sources]) } as never);
}
