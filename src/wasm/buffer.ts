import { type Block, pagesFor } from './heap.js';
import type { Machine } from './machine.js';

/** Room in WASM memory that is used again and again, and grows when more is asked for. */
export class GrowingBuffer {
  private block: Block | undefined;

  constructor(private readonly machine: Machine) {}

  /** The address of at least `bytes`, of which the first `kept` are what they were. */
  reserve(bytes: number, kept = 0): number {
    const { machine, block: old } = this;
    if (old !== undefined && pagesFor(bytes) <= old.pages) return old.address;
    this.block = machine.allocate(1.25 * bytes);
    if (old !== undefined) {
      machine.kernels.copyBytes(this.block.address, old.address, kept);
      machine.heap.free(old);
    }
    return this.block.address;
  }

  free(): void {
    if (this.block !== undefined) this.machine.heap.free(this.block);
    this.block = undefined;
  }
}
