import { requireFunction, requireOptions, wrongType } from '../core/arguments.js';
import type { AsyncRoutine } from '../core/routine.js';
import { nextTurn, SLICE_MS } from '../workers/next-turn.js';
import { requireThreads } from '../workers/settings.js';

/** How far a parallel job is, in elements of its source. */
export interface Progress {
  readonly done: number;
  /** `undefined` where the source does not tell its size. For a CSV file it is an estimate, which improves. */
  readonly total: number | undefined;
}

/** The options of `parallel`. */
export interface ParallelOptions {
  /** The most workers to use. It may exceed the number of cores. */
  threads?: number | undefined;
  /** Aborts the job, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Called on the calling thread as the job goes on. If it throws, the job rejects with that error. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** A checked copy of the options that `owner` is given. */
export function checkedOptions(options: ParallelOptions, owner: string): ParallelOptions {
  requireOptions(options, owner, ['threads', 'signal', 'onProgress']);
  const { threads, signal, onProgress } = options;
  requireThreads(threads, owner);
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    throw wrongType(`the signal of ${owner}`, 'an AbortSignal', signal);
  if (onProgress !== undefined) requireFunction(onProgress, `the onProgress of ${owner}`);
  return { threads, signal, onProgress };
}

const PROGRESS_MS = 16;

/** Keeps a parallel job polite on the calling thread: it pauses, reports, and notices an abort. */
export class Scheduler {
  private deadline = performance.now() + SLICE_MS;
  private done = -1;
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly options: ParallelOptions,
    private readonly total: () => number | undefined,
  ) {
    this.check();
  }

  /** Throws the signal's reason if the job is aborted. */
  check(): void {
    this.options.signal?.throwIfAborted();
  }

  /** Reports progress, which never goes back, even where work is redone. */
  report(done: number | undefined): void {
    if (done !== undefined && done > this.done) {
      this.done = done;
      this.options.onProgress?.({ done, total: this.total() });
    }
    this.check();
  }

  /** Lets the event loop run. */
  async pause(): Promise<void> {
    await nextTurn();
    this.deadline = performance.now() + SLICE_MS;
    this.check();
  }

  /** Whether the job has held the event loop for its slice. */
  get isDue(): boolean {
    return performance.now() > this.deadline;
  }

  /** Does `routine`, pausing whenever its slice is up, and reports what `done` gives. An abort is thrown into it. */
  async run<R>(routine: AsyncRoutine<R>, done: () => number | undefined): Promise<R> {
    for (let step = routine.next(); ; ) {
      if (step.done) return step.value;
      try {
        if (step.value instanceof Promise) await this.race(this.reporting(step.value, done));
        this.report(done());
        if (this.isDue) await this.pause();
      } catch (error) {
        step = routine.throw(error);
        continue;
      } finally {
        if (this.timer !== undefined) clearInterval(this.timer);
        this.timer = undefined;
      }
      step = routine.next();
    }
  }

  /** The same promise, with progress reported until it settles. It rejects if `onProgress` throws. */
  private reporting(promise: Promise<unknown>, done: () => number | undefined): Promise<unknown> {
    if (this.options.onProgress === undefined) return promise;
    return new Promise((resolve, reject) => {
      const report = (): void => {
        try {
          this.report(done());
        } catch (error) {
          reject(error);
        }
      };
      this.timer = setInterval(report, PROGRESS_MS);
      promise.then(resolve, reject);
      report();
    });
  }

  /** Waits for `promise`, but rejects as soon as the job is aborted. */
  race<R>(promise: Promise<R>): Promise<R> {
    const { signal } = this.options;
    if (signal === undefined) return promise;
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      signal.addEventListener('abort', abort, { once: true });
      if (signal.aborted) abort();
      promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
    });
  }
}
