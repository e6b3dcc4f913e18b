import type { Routine } from '../core/routine.js';
import type { Machine } from '../wasm/machine.js';

/** A kind of work in finishing a job that only reads the arena, so that any thread can do it. */
export interface TaskKind<Input, Result> {
  readonly name: string;
  /** `collector` is what the task's plan describes, if it has one. */
  perform(machine: Machine, input: Input, collector?: unknown): Routine<Result>;
  /** The buffer that goes back with a result, unless that is shared. */
  bufferOf?(result: Result): ArrayBuffer;
}

/** Such work, for a worker. */
export interface FinishingTask {
  /** The name of its kind. */
  readonly finishing: string;
  readonly input: unknown;
  /** How many values it reads. */
  readonly count: number;
  readonly plan?: readonly unknown[];
}

/** The workers that can share in finishing a job. */
export interface Helpers {
  readonly count: number;
  /** Has one start on a task, if that pays. The work gives `undefined` if the worker failed. */
  start(task: FinishingTask): Routine<unknown> | undefined;
}

/** Where a job is finished. */
export interface Finishing {
  readonly machine: Machine;
  readonly helpers?: Helpers | undefined;
}

function* orElse<R>(delegated: Routine<unknown> | undefined, here: Routine<R>): Routine<R> {
  return ((delegated && (yield* delegated)) as R | undefined) ?? (yield* here);
}

/** Starts a task that reads `count` values: at once on a worker if it can, and else here when its result is asked for. */
export function startTask<Input, Result>(
  { machine, helpers }: Finishing,
  kind: TaskKind<Input, Result>,
  input: Input,
  count: number,
): Routine<Result> {
  return orElse(helpers?.start({ finishing: kind.name, input, count }), kind.perform(machine, input));
}
