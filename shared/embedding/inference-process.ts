// The process that `LocalModel` starts. It ends with its parent.
import { getPriority, setPriority } from 'node:os';
import { messageOf } from '../errors/errors.ts';
import { Inference, type InferenceSettings } from './inference.ts';

export type Request = { id: number; method: 'countTokens' | 'embed'; texts: string[] };
export type Reply = { id: number; result?: unknown; problem?: string };

const NICENESS = 10;

const { isBackground, ...settings }: InferenceSettings & { isBackground: boolean } = JSON.parse(process.argv[2]);
if (isBackground) setPriority(Math.max(NICENESS, getPriority()));
// A terminal signals all processes at once, and the parent still has its jobs in hand.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.exit());

const loading = Inference.load(settings);
let last: Promise<unknown> = loading.catch(() => {});

async function answer({ id, method, texts }: Request): Promise<Reply> {
  try {
    return { id, result: await (await loading)[method](texts) };
  } catch (error) {
    return { id, problem: messageOf(error) };
  }
}

process.on('message', (request: Request) => {
  last = last.then(async () => process.send?.(await answer(request), () => {}));
});
