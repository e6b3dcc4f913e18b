import { fileKernels } from '../wasm/file-kernels.js';
import type { Block } from '../wasm/heap.js';
import type { PackedText } from './packed-text.js';
import { GAP } from './packed-text.js';
import { type Strings, TextIndex } from './text-index.js';

/** The index of a file's column of text, with what only readers and their merges do to it. */
export class FileTextIndex extends TextIndex {
  /** Appends each string that is present without looking for it, and writes its code. */
  appendEach({ base, starts, ends, present }: Strings, count: number, codes: number, isEmptyMissing: boolean): void {
    const { machine } = this;
    this.reserve(count, machine.kernels.totalLength(starts, ends, 0, count) + count * GAP);
    this.size = fileKernels(machine).appendStrings(
      this.bytes,
      this.offsets,
      this.size,
      base,
      starts,
      ends,
      present,
      isEmptyMissing,
      count,
      codes,
    );
  }

  /** The codes of at most a tile of packed strings, from position `first` up to `end`. They last until a kernel is next called. */
  internPacked({ bytes, offsets }: Pick<PackedText, 'bytes' | 'offsets'>, first: number, end: number): Int32Array {
    const { machine } = this;
    // Shared memory is copied a word at a time only where both sides are aligned alike.
    const start = (offsets[first] as number) - ((offsets[first] as number) % 8);
    const text = bytes.subarray(start, offsets[end]);
    const block = machine.allocate(text.length);
    try {
      return machine.withScratch(() => {
        const [starts, codes] = [machine.stage(offsets.subarray(first, end + 1)), machine.scratch(4 * (end - first))];
        machine.write(block.address, text);
        // Addresses wrap at 32 bits.
        this.intern({ base: block.address - start, starts, ends: starts + 4, present: 0 }, end - first, codes, GAP);
        return machine.i32.subarray(codes / 4, codes / 4 + end - first);
      });
    } finally {
      machine.heap.free(block);
    }
  }

  /** Makes all its strings so far spellings of the missing value. */
  takeAsMissing(): void {
    const { machine } = this;
    fileKernels(machine).markMissing((this.cells as Block).address, this.bits);
    machine.u32[this.offsets / 4 + 1] = this.used;
    this.size = 1;
  }
}
