import { inBatches, type Routine } from '../../core/routine.js';
import type { TaskKind } from '../../runtime/finishing-tasks.js';
import type { Machine } from '../../wasm/machine.js';

/** One word of each key of a group table. */
interface KeyWords {
  /** The address of the keys. */
  readonly address: number;
  readonly width: number;
  readonly word: number;
  readonly count: number;
}

function* unpackWords(machine: Machine, { address, width, word, count }: KeyWords): Routine<Int32Array<ArrayBuffer>> {
  const target = new Int32Array(count);
  yield* inBatches(count, (start, end) =>
    machine.withScratch(() => {
      const words = machine.scratch(4 * (end - start));
      machine.kernels.unpackWord(address + 4 * width * start, width, word, end - start, words);
      target.set(machine.i32.subarray(words / 4, words / 4 + end - start), start);
    }),
  );
  return target;
}

/** Copies a word of each group's key out of the arena. Faulting in a large result takes longer than filling it, so workers share the task. */
export const UNPACKING: TaskKind<KeyWords, Int32Array<ArrayBuffer>> = {
  name: 'unpacking',
  perform: unpackWords,
  bufferOf: ({ buffer }) => buffer,
};
