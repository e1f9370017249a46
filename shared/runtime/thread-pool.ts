import { Piscina } from 'piscina';
import { messageOf } from '../errors/errors.ts';

/** Below 2 GB, V8 lets a heap at most double between collections, and not grow fourfold. */
const MAX_HEAP_MB = 1536;
const WATCH_MS = 250;
/** A new thread takes about this long to compile its code and fill its caches, so a shorter wait is no reason for one. */
const GROW_AFTER_MS = 1500;
/** A thread that has had no task for so long ends, which gives its memory back. */
const IDLE_MS = 30_000;

/** What a task that goes through many documents gets beside its input. */
export interface Watched {
  /** The task stores 1 + the index of the document that it is at, or 0 between documents. */
  progress: Int32Array;
  /** Documents to leave out, by index, with what they did to an earlier try. */
  setAside: Map<number, string>;
}

interface RunOptions {
  signal?: AbortSignal;
  /** Buffers of the input that move to the thread and are not copied. */
  transferList?: ArrayBuffer[];
}

/** The threads of one kind of task. */
interface ThreadGroup {
  threads: Piscina;
  /** How many tasks may run at once. */
  concurrency: number;
  running: number;
  waiting: (() => void)[];
  /** Since when tasks have been waiting, or 0. */
  behindSince: number;
  idleTimer: NodeJS.Timeout;
}

/**
 * Threads for CPU work, so that it never holds up a job's lock or the HTTP server. A thread runs one kind of task,
 * since each thread must warm up by itself. A kind starts with half of the cores, and takes more if they are idle.
 */
export class ThreadPool {
  readonly size: number;
  readonly #documentSeconds: number;
  readonly #idleMs: number;
  readonly #byModule = new Map<string, ThreadGroup>();
  #isClosed = false;

  constructor(size: number, documentSeconds = 120, idleMs = IDLE_MS) {
    this.size = size;
    this.#documentSeconds = documentSeconds;
    this.#idleMs = idleMs;
  }

  /** Starts a thread for a module before its first task comes. */
  prepare(module: URL): void {
    this.#groupOf(module);
  }

  /** Runs the default export of a module. */
  async run<Input, Output>(module: URL, input: Input, options: RunOptions = {}): Promise<Output> {
    const group = this.#groupOf(module);
    await this.#acquire(group);
    try {
      if (this.#isClosed) throw new Error('The threads are stopped');
      return await group.threads.run(input, options);
    } finally {
      group.running--;
      group.idleTimer.refresh();
      this.#startNext(group);
    }
  }

  /** Runs a task again without each document that crashes or hangs it. */
  async runWatched<Input, Output>(module: URL, input: Input): Promise<Output> {
    const setAside = new Map<number, string>();
    for (;;) {
      const progress = new Int32Array(new SharedArrayBuffer(4));
      const hung = new AbortController();
      const watch = this.#watch(progress, hung);
      try {
        return await this.run<Input & Watched, Output>(
          module,
          { ...input, progress, setAside },
          { signal: hung.signal },
        );
      } catch (error) {
        const culprit = Atomics.load(progress, 0) - 1;
        if (culprit < 0 || setAside.has(culprit) || this.#isClosed) throw error;
        setAside.set(culprit, hung.signal.aborted ? `it took over ${this.#documentSeconds} s` : messageOf(error));
      } finally {
        clearInterval(watch);
      }
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#byModule.values()].map(({ threads }) => threads.destroy()));
  }

  #groupOf({ href }: URL): ThreadGroup {
    const known = this.#byModule.get(href);
    if (known) return known;
    const threads = new Piscina({
      filename: href,
      minThreads: 1,
      maxThreads: this.size,
      idleTimeout: this.#idleMs,
      atomics: 'disabled',
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB, maxYoungGenerationSizeMb: 48 },
    });
    // A thread that dies fails its task, which is where that is handled.
    threads.on('error', () => {});
    // Piscina keeps its first thread, and without one it would start none ahead of a task.
    const idleTimer = setTimeout(() => {
      if (group.running > 0 || this.#isClosed) return;
      this.#byModule.delete(href);
      threads.destroy().catch(() => {});
    }, this.#idleMs).unref();
    const concurrency = Math.ceil(this.size / 2);
    const group: ThreadGroup = { threads, concurrency, running: 0, waiting: [], behindSince: 0, idleTimer };
    this.#byModule.set(href, group);
    return group;
  }

  async #acquire(group: ThreadGroup): Promise<void> {
    if (group.running < group.concurrency) group.running++;
    else {
      group.behindSince ||= performance.now();
      const turn = new Promise<void>((resolve) => group.waiting.push(resolve));
      const growing = setInterval(() => this.#growIfBehind(group), WATCH_MS);
      await turn.finally(() => clearInterval(growing));
    }
  }

  #growIfBehind(group: ThreadGroup): void {
    const running = [...this.#byModule.values()].reduce((sum, other) => sum + other.running, 0);
    if (running >= this.size || performance.now() - group.behindSince < GROW_AFTER_MS) return;
    group.concurrency++;
    this.#startNext(group);
  }

  #startNext(group: ThreadGroup): void {
    const start = group.waiting.shift();
    if (start) group.running++;
    else group.behindSince = 0;
    start?.();
  }

  /** It counts ticks, not time, so that a process which was frozen blames no document when it wakes. */
  #watch(progress: Int32Array, hung: AbortController): NodeJS.Timeout {
    let [last, ticks] = [0, 0];
    return setInterval(() => {
      const at = Atomics.load(progress, 0);
      ticks = at === last && at !== 0 ? ticks + 1 : 0;
      last = at;
      if (ticks * WATCH_MS >= this.#documentSeconds * 1000) hung.abort();
    }, WATCH_MS);
  }
}
