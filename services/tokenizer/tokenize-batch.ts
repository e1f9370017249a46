import { createAnalyzer } from '../../shared/analysis/analyzer.ts';
import type { AnalysisSettings } from '../../shared/analysis/settings.ts';
import type { Analyzer } from '../../shared/analysis/types.ts';
import type { Change } from '../../shared/messages/change.ts';
import { decodeChanges } from '../../shared/pipeline/text-batch.ts';
import type { Watched } from '../../shared/runtime/thread-pool.ts';
import { invertBatch } from './invert-batch.ts';

export interface TokenizeInput {
  text: Uint8Array;
  analysis: AnalysisSettings;
  shards: number;
}

export interface TokenizeOutput {
  segments: Uint8Array;
  setAside: { id: string; version: number; reason: string }[];
}

/** Kept from batch to batch, so that each distinct word is stemmed once. */
let cached: { settings: string; analyzer: Analyzer } | undefined;

/** Cleaned text to segments. It runs on a thread of the pool, and touches no store. */
export default function tokenizeBatch({
  text,
  analysis,
  shards,
  progress,
  setAside,
}: TokenizeInput & Watched): TokenizeOutput {
  const settings = JSON.stringify(analysis);
  const analyzer = cached?.settings === settings ? cached.analyzer : createAnalyzer(analysis);
  // An analyzer that a failure interrupts is not used again.
  cached = undefined;
  const changes = decodeChanges(text);
  const indexes = [...changes.keys()].filter((at) => !setAside.has(at));
  const segments = invertBatch(
    indexes.map((at) => changes[at]),
    analyzer,
    shards,
    (index) => Atomics.store(progress, 0, indexes[index] + 1),
  );
  Atomics.store(progress, 0, 0);
  cached = { settings, analyzer };
  const describe = (change: Change, reason: string): TokenizeOutput['setAside'][number] => ({
    id: change.kind === 'put' ? change.document.id : change.id,
    version: change.version,
    reason,
  });
  return { segments, setAside: [...setAside].map(([at, reason]) => describe(changes[at], reason)) };
}
