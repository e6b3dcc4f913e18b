import { type Storage, storageNamed, type TypedArray, typedArrayName } from '../columns/storage.js';
import { complete, type Work } from '../core/work.js';
import { pagesFor } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';
import { type KeyWords, unpackWords } from './groups/key-words.js';
import { type Sifted, sift } from './sift.js';

/** Values in the arena, to be sifted. */
interface SiftTask {
  readonly finishing: 'sift';
  readonly address: number;
  readonly count: number;
  /** The name of their kind of typed array. */
  readonly storage: string | undefined;
  readonly low: number;
  readonly high: number;
}

/** A part of finishing a job that only reads the arena, so that any thread can do it. */
export type FinishingTask = (KeyWords & { readonly finishing: 'words' }) | SiftTask;

/** Where a job is finished. */
export interface Finishing {
  readonly machine: Machine;
  /** Has a worker start on a task, if that pays. The work gives `undefined` if the worker failed. */
  readonly delegate?: ((task: FinishingTask) => Work<unknown> | undefined) | undefined;
}

function* orElse<R>(delegated: Work<unknown> | undefined, here: Work<R>): Work<R> {
  return ((delegated && (yield* delegated)) as R | undefined) ?? (yield* here);
}

/** Starts on `unpackWords`, on a worker if it can. */
export function startUnpacking({ machine, delegate }: Finishing, words: KeyWords): Work<Int32Array> {
  return orElse(delegate?.({ finishing: 'words', ...words }), unpackWords(machine, words));
}

/** Starts on `sift`, on a worker if it can. */
export function startSifting(
  { machine, delegate }: Finishing,
  values: TypedArray,
  low: number,
  high: number,
): Work<Sifted> {
  const { byteOffset: address, length: count } = values;
  const task: SiftTask = { finishing: 'sift', address, count, storage: typedArrayName(values), low, high };
  return orElse(machine.holds(values) ? delegate?.(task) : undefined, sift(machine, values, low, high));
}

/** Does a task on a worker. */
export function performFinishing(arena: Machine, task: FinishingTask): [result: unknown, transfers: ArrayBuffer[]] {
  const { address, count } = task;
  if (task.finishing === 'words') {
    arena.reach(pagesFor(address + 4 * task.width * count));
    const words = complete(unpackWords(arena, task));
    return [words, [words.buffer]];
  }
  const { array, bytes } = storageNamed(task.storage) as Storage;
  arena.reach(pagesFor(address + bytes * count));
  const sifted = complete(sift(arena, new array(arena.u8.buffer, address, count), task.low, task.high));
  return [sifted, [sifted.within.buffer]];
}
