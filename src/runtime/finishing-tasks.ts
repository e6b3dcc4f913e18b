import type { Routine } from '../core/routine.js';
import type { Machine } from '../wasm/machine.js';

/** A kind of work in finishing a job that only reads the arena, so that any thread can do it. */
export interface TaskKind<Input, Result> {
  readonly name: string;
  perform(machine: Machine, input: Input): Routine<Result>;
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
  /** The size of the arena, which may have grown since the worker last looked. */
  readonly arenaBytes: number;
}

/** Where a job is finished. */
export interface Finishing {
  readonly machine: Machine;
  /** Has a worker start on a task, if that pays. The work gives `undefined` if the worker failed. */
  readonly delegate?: ((task: FinishingTask) => Routine<unknown> | undefined) | undefined;
}

function* orElse<R>(delegated: Routine<unknown> | undefined, here: Routine<R>): Routine<R> {
  return ((delegated && (yield* delegated)) as R | undefined) ?? (yield* here);
}

/** Starts a task that reads `count` values: at once on a worker if it can, and else here when its result is asked for. */
export function startTask<Input, Result>(
  { machine, delegate }: Finishing,
  kind: TaskKind<Input, Result>,
  input: Input,
  count: number,
): Routine<Result> {
  const task = { finishing: kind.name, input, count, arenaBytes: machine.u8.length };
  return orElse(delegate?.(task), kind.perform(machine, input));
}
