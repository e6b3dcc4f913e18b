import type { Block } from '../wasm/heap.js';
import { GAP, type PackedText } from './packed-text.js';
import { TextList } from './text-list.js';

const CELL_BYTES = 16;

/** Where some strings lie in WASM memory. String i runs from `base + starts[i]` to `base + ends[i]`. */
export interface Strings {
  readonly base: number;
  /** The addresses of two vectors of u32. */
  readonly starts: number;
  readonly ends: number;
  /** The address of their mask, or 0 if none is missing. */
  readonly present: number;
}

/** A list that has each different string once, and finds its code by its bytes. */
export class TextIndex extends TextList {
  private cells: Block | undefined;
  private bits = 0;

  /** Writes the code of each of at most a tile of strings, and appends those that are new. Each ends `gap` bytes early. */
  intern({ base, starts, ends, present }: Strings, count: number, codes: number, gap = 0): void {
    const { kernels } = this.machine;
    this.reserve(count, kernels.totalLength(starts, ends, 0, count) + count * GAP);
    if (4 * (this.size + count) > 3 * 2 ** this.bits) this.grow(this.size + count);
    const { bytes, offsets, size, bits } = this;
    const { address } = this.cells as Block;
    this.size = kernels.internTexts(
      address,
      bits,
      bytes,
      offsets,
      size,
      base,
      starts,
      ends,
      gap,
      present,
      count,
      codes,
    );
  }

  /** Appends each string that is present without looking for it, and writes its code. */
  appendEach({ base, starts, ends, present }: Strings, count: number, codes: number, isEmptyMissing: boolean): void {
    const { machine } = this;
    this.reserve(count, machine.kernels.totalLength(starts, ends, 0, count) + count * GAP);
    this.size = machine.kernels.appendStrings(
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
    machine.kernels.markMissing((this.cells as Block).address, this.bits);
    machine.u32[this.offsets / 4 + 1] = this.used;
    this.size = 1;
  }

  private grow(size: number): void {
    const { machine, cells: old, bits: oldBits } = this;
    this.bits = Math.max(10, 32 - Math.clz32(2 * size - 1));
    this.cells = machine.allocate(CELL_BYTES * 2 ** this.bits);
    machine.kernels.fillBytes(this.cells.address, 0, CELL_BYTES * 2 ** this.bits);
    if (old === undefined) return;
    machine.kernels.rehashTexts(old.address, oldBits, this.cells.address, this.bits);
    machine.heap.free(old);
  }

  override free(): void {
    super.free();
    if (this.cells !== undefined) this.machine.heap.free(this.cells);
    this.cells = undefined;
  }
}
