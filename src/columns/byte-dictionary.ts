// The layout of assembly/columns/byte-dictionary.ts.
import type { Block } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';

const ENTRY_BYTES = 32;
const PREFIX_BYTES = 16;
const FIRST_BITS = 10;
const TEXT_BLOCK = 2 ** 18;

/** Where some strings lie in WASM memory. String i runs from `base + starts[i]` to `base + ends[i]`. */
export interface Strings {
  readonly base: number;
  /** The addresses of two vectors of u32. */
  readonly starts: number;
  readonly ends: number;
  /** The address of their mask, or 0 if none is missing. */
  readonly present: number;
}

/** Gives strings their codes by their bytes, so that a JavaScript value is made only once for each that is different. */
export class ByteDictionary {
  private table: Block | undefined;
  private bits = 0;
  private size = 0;
  /** They hold the strings that are too long for their entries. */
  private readonly texts: Block[] = [];
  private textTop = 0;
  private textEnd = 0;

  /** @param codeOf The code for a string that is new here: the bytes between two addresses, in this row. */
  constructor(
    private readonly machine: Machine,
    private readonly codeOf: (start: number, end: number, row: number) => number,
  ) {}

  /** Writes the codes of the strings from `first` up to `count`. */
  encode({ base, starts, ends, present }: Strings, first: number, count: number, codes: number): void {
    const { machine } = this;
    for (let row = first; ; ) {
      // A table that is nearly empty leaves no branch to mispredict, and a small one can afford it.
      if (this.size * (this.bits < 15 ? 8 : 2) >= 1 << this.bits || this.table === undefined) this.grow();
      const { address } = this.table as Block;
      row = machine.kernels.lookUpStrings(address, this.bits, base, starts, ends, present, row, count, codes);
      if (row === count) return;
      const start = machine.u32[starts / 4 + row] as number;
      const text = (base + start) >>> 0;
      const length = (machine.u32[ends / 4 + row] as number) - start;
      const code = this.codeOf(text, text + length, row);
      machine.kernels.addString(
        address,
        this.bits,
        length > PREFIX_BYTES ? this.keep(text, length) : text,
        length,
        code,
      );
      this.size++;
    }
  }

  private grow(): void {
    const { machine, table: old, bits: oldBits } = this;
    const bits = Math.max(FIRST_BITS, oldBits + 1);
    this.table = machine.allocate(ENTRY_BYTES * 2 ** bits);
    this.bits = bits;
    machine.kernels.fillBytes(this.table.address, 0, ENTRY_BYTES * 2 ** bits);
    if (old === undefined) return;
    machine.kernels.rehashStrings(old.address, oldBits, this.table.address, bits);
    machine.heap.free(old);
  }

  private keep(text: number, length: number): number {
    if (this.textTop + length > this.textEnd) {
      const bytes = Math.max(length, TEXT_BLOCK);
      const block = this.machine.allocate(bytes);
      this.texts.push(block);
      [this.textTop, this.textEnd] = [block.address, block.address + bytes];
    }
    this.machine.kernels.copyBytes(this.textTop, text, length);
    this.textTop += length;
    return this.textTop - length;
  }

  /** Forgets every string, and gives back its memory. */
  clear(): void {
    for (const block of [...this.texts.splice(0), ...(this.table ? [this.table] : [])]) this.machine.heap.free(block);
    this.table = undefined;
    this.bits = this.size = this.textTop = this.textEnd = 0;
  }
}
