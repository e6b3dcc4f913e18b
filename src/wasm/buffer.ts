import { type Block, MAX_PAGES } from './heap.js';
import type { Machine } from './machine.js';

/** Room in WASM memory that is used again and again, and grows when more is asked for. */
export class GrowingBuffer {
  private block: Block | undefined;

  constructor(private readonly machine: Machine) {}

  /** Where it lies now. */
  get address(): number {
    return this.block?.address ?? 0;
  }

  /** The address of at least `bytes`, of which the first `kept` are what they were. */
  reserve(bytes: number, kept = 0): number {
    const { machine, block: old } = this;
    if (old !== undefined && machine.heap.extend(old, bytes)) return old.address;
    // Pages cost nothing until they are written, so room to spare is cheaper than moving again.
    this.block = (kept > 0 && machine.heap.allocate(3 * bytes, MAX_PAGES / 2)) || machine.allocate(1.25 * bytes);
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
