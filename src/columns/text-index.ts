import type { Block } from '../wasm/heap.js';
import { GAP } from './packed-text.js';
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
  protected cells: Block | undefined;
  protected bits = 0;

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
