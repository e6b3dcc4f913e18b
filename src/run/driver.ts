import { Fallback } from '../core/fallback.js';
import { type AsyncRoutine, awaited } from '../core/routine.js';
import { WorkerGroup } from '../workers/pool.js';
import type { MergedState } from './merged-state.js';
import type { Split, Splits } from './split.js';

/** A split that workers have. */
interface Sent {
  readonly split: Split;
  /** The work of merging it; `undefined` if the workers could not fold it. */
  readonly answer: Promise<AsyncRoutine<void> | undefined>;
}

function awaiting(split: Split, sending: Promise<AsyncRoutine<void>>): Sent {
  const answer = sending.catch((error: unknown) => {
    if (error instanceof Fallback) return undefined;
    throw error;
  });
  // If the job fails first, no one is left to hear of this split.
  answer.catch(() => {});
  return { split, answer };
}

/** Merges the oldest of the sent splits, until only `kept` are left. */
function* receive(queue: Sent[], kept: number, state: MergedState<unknown> | undefined): AsyncRoutine<void> {
  while (queue.length > kept) {
    const { split, answer } = queue[0] as Sent;
    const merging = yield* awaited(answer);
    state?.enter(split.job);
    yield* merging ?? split.fold();
    queue.shift();
    split.free?.();
  }
}

function abandon({ split, answer }: Sent): void {
  split.cancel?.();
  void Promise.allSettled([answer]).then(() => split.free?.());
}

/**
 * Folds each split on some thread, and merges the states into `state` in the order of the source. The caller finishes
 * and frees that, and closes the splits after it, as the state may lie in their memory.
 * A few more splits are out than there are workers, so none waits, and memory stays bounded.
 */
export function* drive(splits: Splits, state: MergedState<unknown> | undefined): AsyncRoutine<void> {
  const queue: Sent[] = [];
  let workers: WorkerGroup | undefined;
  try {
    for (const split of splits.sequence()) {
      if (split === undefined || split instanceof Promise) yield split;
      else if (split.send === undefined) {
        if (queue.length > 0) yield* receive(queue, 0, state);
        state?.enter(split.job);
        yield* split.fold();
      } else {
        workers ??= new WorkerGroup(splits.workers);
        queue.push(awaiting(split, split.send(workers)));
        yield* receive(queue, (splits.inFlight ?? workers.size + 1) - 1, state);
        yield;
      }
    }
    if (queue.length > 0) yield* receive(queue, 0, state);
  } finally {
    queue.forEach(abandon);
  }
}
