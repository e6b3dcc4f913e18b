import type { Frame } from '../columns/frame.js';
import type { AsyncRoutine, Routine } from '../core/routine.js';
import type { Job } from '../jobs/job.js';
import { TILE } from '../wasm/machine.js';
import type { WorkerGroup } from '../workers/pool.js';

/** What the driver needs of a job. */
export type JobState = Pick<Job<unknown>, 'container' | 'finish' | 'free'>;

/** A stretch of a source that one thread can fold by itself. */
export interface Split {
  /** The job on the calling thread that takes its rows, or the state that a worker made of them. Rows that are only decoded have none. */
  readonly job: JobState | undefined;
  /** Folds it on the calling thread. */
  fold(): AsyncRoutine<void>;
  /**
   * Has workers fold it, and gives the work of merging their states. It settles only when no worker reads
   * the split any more. If it rejects with a `Fallback`, the split is folded on the calling thread after all.
   */
  send?(workers: WorkerGroup): Promise<AsyncRoutine<void>>;
  /** Asks the workers to stop early. */
  cancel?(): void;
  /** Called once after `send`, when no thread needs the split. */
  free?(): void;
}

/**
 * What a source gives the driver, in order: a split; a promise that the next must wait for; or nothing, where
 * the job may pause. A split that is not sent has been folded by the time that the source goes on.
 */
export type SplitSequence = Generator<Split | Promise<unknown> | undefined, void, void>;

/** A source, cut into splits. */
export interface Splits {
  /** How many workers they may be sent to. */
  readonly workers: number;
  /** How many may be with the workers at once; by default, one more than there are workers. */
  readonly inFlight?: number;
  /** How many of the source's elements are dealt with, once there is something to tell. */
  readonly done: number | undefined;
  sequence(): SplitSequence;
  /** Called when the job has finished or failed. */
  close?(): void;
}

/** Roughly the nanoseconds that the four functions take for a row. */
export const SCRIPT_NANOS = 50;

/** Folds rows of a job's frame on the calling thread, in steps that are short enough to pause between. */
export function* foldInSlices(
  job: Job<unknown>,
  start: number,
  end: number,
  nanosPerRow: number,
  reached?: (row: number) => void,
): Routine<void> {
  const step =
    nanosPerRow > 500
      ? Math.max(256, Math.floor(2e6 / nanosPerRow))
      : (TILE / 4) * Math.ceil(48 / Math.max(0.5, nanosPerRow));
  for (let row = start; row < end; row += step) {
    if (row > start) yield;
    job.fold(row, Math.min(end, row + step));
    reached?.(Math.min(end, row + step));
  }
}

/** Some rows of a frame. */
export interface FrameRange {
  readonly frame: Frame;
  readonly start: number;
  readonly end: number;
  readonly size: number;
  /** Whether an earlier stage of the job made the frame, so that nothing else can change it. */
  readonly isOwn: boolean;
}
