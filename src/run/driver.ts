import { finishingOn } from '../columns/source-kinds.js';
import { Fallback } from '../core/fallback.js';
import { type AsyncWork, awaited } from '../core/work.js';
import type { Definition } from '../engine/definition.js';
import { WorkerGroup } from '../workers/pool.js';
import { MergedState } from './merged-state.js';
import { frameReaching, type Pipeline } from './pipeline.js';
import type { Split, Splits } from './split.js';

/** A split that workers have. */
interface Sent {
  readonly split: Split;
  /** The work of merging it; `undefined` if the workers could not fold it. */
  readonly answer: Promise<AsyncWork<void> | undefined>;
}

function awaiting(split: Split, sending: Promise<AsyncWork<void>>): Sent {
  const answer = sending.catch((error: unknown) => {
    if (error instanceof Fallback) return undefined;
    throw error;
  });
  // If the job fails first, no one is left to hear of this split.
  answer.catch(() => {});
  return { split, answer };
}

/** Merges the oldest of the sent splits, until only `kept` are left. */
function* receive(queue: Sent[], kept: number, state: MergedState<unknown>): AsyncWork<void> {
  while (queue.length > kept) {
    const { split, answer } = queue[0] as Sent;
    const merging = yield* awaited(answer);
    state.enter(split.job);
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
 * Runs a job: each split is folded on some thread, and the states are merged in the order of the source.
 * A few more splits are out than there are workers, so none waits, and memory stays bounded.
 */
export function* drive<R>(pipeline: Pipeline, definition: Definition<unknown, R>, splits: Splits): AsyncWork<R> {
  const state = new MergedState(definition);
  const queue: Sent[] = [];
  let workers: WorkerGroup | undefined;
  try {
    for (const split of splits.sequence()) {
      if (split === undefined || split instanceof Promise) yield split;
      else if (split.send === undefined) {
        if (queue.length > 0) yield* receive(queue, 0, state);
        state.enter(split.job);
        yield* split.fold();
      } else {
        workers ??= new WorkerGroup(splits.workers);
        queue.push(awaiting(split, split.send(workers)));
        yield* receive(queue, (splits.inFlight ?? workers.size + 1) - 1, state);
        yield;
      }
    }
    if (queue.length > 0) yield* receive(queue, 0, state);
    yield;
    const finishing = state.finish();
    for (const frame = frameReaching(pipeline); ; ) {
      const step = finishingOn(frame, () => finishing.next());
      if (step.done) return step.value;
      yield step.value;
    }
  } finally {
    queue.forEach(abandon);
    state.free();
    splits.close?.();
  }
}
