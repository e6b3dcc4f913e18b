import type { Work } from '../../core/work.js';
import { inBatches } from '../../core/work.js';
import type { Machine } from '../../wasm/machine.js';

/** One word of each key of a group table. */
export interface WordTask {
  /** The address of the keys. */
  readonly keys: number;
  readonly width: number;
  readonly word: number;
  readonly count: number;
}

/** Copies those words out. */
export function unpackingWords(
  machine: Machine,
  { keys, width, word, count }: WordTask,
  target: Int32Array,
): Work<void> {
  return inBatches(count, (start, end) =>
    machine.withScratch(() => {
      const words = machine.scratch(4 * (end - start));
      machine.kernels.unpackWord(keys + 4 * width * start, width, word, end - start, words);
      target.set(machine.i32.subarray(words / 4, words / 4 + end - start), start);
    }),
  );
}
