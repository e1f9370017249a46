import { type ChildProcess, fork } from 'node:child_process';
import { CrawldexError, TransientError } from '../errors/errors.ts';
import type { InferenceSettings } from './inference.ts';
import type { Reply, Request } from './inference-process.ts';
import type { Model } from './model.ts';

const PROGRAM = new URL('./inference-process.js', import.meta.url);
/** Processes are faster than threads in one, but each holds the model. */
const MAX_PROCESSES = 4;
/** In the background, a process that has had no work for so long gives its memory back. */
const IDLE_MS = 30_000;

export interface Workload {
  threads: number;
  /** It yields the CPU to all else, and ends while it has no work. */
  isBackground: boolean;
}

/**
 * A model on the CPU. ONNX Runtime keeps the calling thread and cannot be stopped in a worker thread without a crash,
 * so it runs in processes of its own, which start when they are needed.
 */
export class LocalModel implements Model {
  readonly #processes: InferenceProcess[];

  constructor(name: string, settings: Omit<InferenceSettings, 'threads'>, { threads, isBackground }: Workload) {
    const count = Math.min(threads, MAX_PROCESSES);
    const own = { ...settings, threads: Math.floor(threads / count), isBackground };
    this.#processes = Array.from({ length: count }, () => new InferenceProcess(name, own));
  }

  countTokens(texts: string[]): Promise<number[]> {
    return this.#leastBusy().ask('countTokens', texts);
  }

  embed(texts: string[]): Promise<Float32Array[]> {
    return this.#leastBusy().ask('embed', texts);
  }

  close(): void {
    for (const process of this.#processes) process.stop();
  }

  #leastBusy(): InferenceProcess {
    return this.#processes.reduce((least, process) => (process.load < least.load ? process : least));
  }
}

class InferenceProcess {
  /** The characters that it has yet to read. */
  load = 0;
  readonly #name: string;
  readonly #settings: InferenceSettings & Workload;
  readonly #waiting = new Map<number, (reply: Reply | Error) => void>();
  #child: ChildProcess | undefined;
  #requests = 0;
  #idle: NodeJS.Timeout | undefined;

  constructor(name: string, settings: InferenceSettings & Workload) {
    this.#name = name;
    this.#settings = settings;
  }

  async ask<Result>(method: Request['method'], texts: string[]): Promise<Result> {
    clearTimeout(this.#idle);
    this.#child ??= this.#start();
    const [child, id] = [this.#child, this.#requests++];
    const load = texts.reduce((sum, text) => sum + text.length, 0);
    this.load += load;
    child.ref();
    child.channel?.ref();
    const reply = await new Promise<Reply | Error>((resolve) => {
      this.#waiting.set(id, resolve);
      // If it cannot be sent, the process has ended, which settles it.
      child.send({ id, method, texts } satisfies Request, () => {});
    });
    this.#waiting.delete(id);
    this.load -= load;
    if (this.#waiting.size === 0) this.#rest(child);
    if (reply instanceof Error) throw reply;
    if (reply.problem) throw new CrawldexError(`The model ${this.#name} failed: ${reply.problem}`);
    return reply.result as Result;
  }

  stop(reason: Error = new TransientError(`The model ${this.#name} was stopped`)): void {
    this.#child?.kill('SIGKILL');
    this.#child = undefined;
    for (const settle of this.#waiting.values()) settle(reason);
  }

  /** With nothing asked of it, it keeps no program from ending. */
  #rest(child: ChildProcess): void {
    child.unref();
    child.channel?.unref();
    if (this.#settings.isBackground) this.#idle = setTimeout(() => this.stop(), IDLE_MS).unref();
  }

  #start(): ChildProcess {
    const child = fork(PROGRAM, [JSON.stringify(this.#settings)], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const ended = (cause: string): void => {
      // Killed from outside, it may well work the next time. A crash would come again.
      const Failure = /^SIG(?:KILL|TERM|INT|HUP)$/.test(cause) ? TransientError : CrawldexError;
      if (this.#child === child) this.stop(new Failure(`The process of the model ${this.#name} ended (${cause})`));
    };
    return child
      .on('message', (reply: Reply) => this.#waiting.get(reply.id)?.(reply))
      .on('error', (error) => ended(error.message))
      .on('exit', (code, signal) => ended(signal ?? `exit code ${code}`));
  }
}
