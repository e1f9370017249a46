import type { Progress } from '../../shared/messages/reports.ts';
import type { Log } from '../../shared/runtime/log.ts';
import { count, grouped, say, showStatus } from './terminal.ts';

/** Where standard error is a file, a line this often. */
const LOG_MS = 5000;
const REDRAW_MS = 100;
const RATE_MS = 5000;

export function progressText(log: Pick<Log, 'info'> = { info: say }): (line: string) => void {
  const [show, pauseMs] = process.stderr.isTTY ? [showStatus, REDRAW_MS] : [log.info, LOG_MS];
  let dueAt = 0;
  return (line) => {
    dueAt ||= Date.now() + pauseMs / 5;
    if (Date.now() < dueAt) return;
    dueAt = Date.now() + pauseMs;
    show(line);
  };
}

/** Shows how far a job is. With no noun, it has only batches to count. */
export function progressLine(noun?: 'page' | 'record', log?: Log): (progress: Progress) => void {
  const samples: { at: number; pages: number }[] = [];
  const show = progressText(log);
  return ({ pages, queued, failed, batches, embedding }) => {
    const at = Date.now();
    samples.push({ at, pages });
    while (samples.length > 2 && at - samples[1].at >= RATE_MS) samples.shift();
    const rate = at > samples[0].at ? Math.max(0, (1000 * (pages - samples[0].pages)) / (at - samples[0].at)) : 0;
    const done = noun ? `${count(pages, noun)}, ${rate < 10 ? rate.toFixed(1) : grouped(Math.round(rate))}/s | ` : '';
    const waiting = `${noun === 'page' ? `fetch ${grouped(queued)}, ` : ''}clean ${batches.clean}, tokenize ${batches.tokenize}, index ${batches.index}`;
    const embed = embedding ? `, embed ${embedding.batches} (${count(embedding.documents, 'document')})` : '';
    show(`${done}queues: ${waiting}${embed}${noun ? ` | ${grouped(failed)} failed` : ''}`);
  };
}
