import type { instantiate } from '../../build/kernels.js';
import { isOnSharedBuffer } from '../core/kinds.js';
import { type Block, Heap, MAX_PAGES, outOfMemory, PAGE, pagesFor, SLACK } from './heap.js';

/** The functions of assembly/, typed by its compiler. */
export type Kernels = Awaited<ReturnType<typeof instantiate>>;

/** The most rows that a kernel takes at once. The bounds in assembly/ rest on it. */
export const TILE = 16_384;

/** A memory with the table of its pages' owners. A shared one can be posted to a worker. */
export interface Space {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly owners: Int32Array;
}

const SCRATCH_BLOCK = 8 * PAGE - SLACK;

/** One thread's instance of the kernels on one memory. */
export class Machine {
  readonly kernels: Kernels;
  readonly heap: Heap;
  /** Whether its memory is the arena. */
  readonly isShared: boolean;
  // Growth replaces these views, so nothing keeps one across an allocation.
  u8!: Uint8Array;
  u16!: Uint16Array;
  i32!: Int32Array;
  u32!: Uint32Array;
  f64!: Float64Array;
  i64!: BigInt64Array;
  u64!: BigUint64Array;
  /** How the top-k kernels compare the codes of a dictionary. Whoever calls one sets it first. */
  compareCodes: (word: number, a: number, b: number) => number = () => 0;
  /** The bytes of scratch memory in use. Setting it back frees what was taken since. */
  scratchTop = 0;
  private readonly scratchBlocks: number[] = [];

  constructor(
    readonly space: Space,
    owner: number,
  ) {
    const compareCodes: Machine['compareCodes'] = (word, a, b) => this.compareCodes(word, a, b);
    this.kernels = new WebAssembly.Instance(space.module, { env: { memory: space.memory }, 'top-k': { compareCodes } })
      .exports as unknown as Kernels;
    this.heap = new Heap(space.owners, owner, (pages) => this.reach(pages));
    this.refresh();
    this.isShared = isOnSharedBuffer(space.owners);
  }

  /** Makes a new memory and this thread's machine on it. Throws where the host refuses. */
  static create(module: WebAssembly.Module, shared: boolean, owner: number, initial = 1): Machine {
    const memory = new WebAssembly.Memory({ initial, maximum: MAX_PAGES, shared });
    const owners = new Int32Array(new (shared ? SharedArrayBuffer : ArrayBuffer)(4 * MAX_PAGES));
    const machine = new Machine({ module, memory, owners }, owner);
    machine.kernels.prepareTables();
    return machine;
  }

  /** Makes this thread see all of the memory, which another may have grown. */
  refresh(): void {
    if (this.isShared) this.space.memory.grow(0);
    const { buffer } = this.space.memory;
    this.u8 = new Uint8Array(buffer);
    this.u16 = new Uint16Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.u32 = new Uint32Array(buffer);
    this.f64 = new Float64Array(buffer);
    this.i64 = new BigInt64Array(buffer);
    this.u64 = new BigUint64Array(buffer);
  }

  /** Makes this thread see at least `pages` pages, growing the memory unless another thread has. */
  reach(pages: number): boolean {
    if (pages * PAGE <= this.u8.length) return true;
    const { memory } = this.space;
    let size = memory.grow(0);
    // Each growth makes V8 stop every thread, so grow by more than is asked.
    for (const target of [Math.min(MAX_PAGES, Math.max(pages, size + (size >> 2), 16)), pages]) {
      try {
        if (size < pages) memory.grow(target - size);
      } catch {
        // The smaller request may yet be granted.
      }
      size = memory.grow(0);
    }
    this.refresh();
    return size >= pages;
  }

  /** A block of `bytes`, not zeroed. */
  allocate(bytes: number): Block {
    const block = this.heap.allocate(bytes);
    if (block === undefined) throw outOfMemory();
    return block;
  }

  /** Runs `task`, then takes back the scratch memory that it used. Calls may nest, as when a user's function starts a job. */
  withScratch<R>(task: () => R): R {
    const top = this.scratchTop;
    try {
      return task();
    } finally {
      this.scratchTop = top;
    }
  }

  /** Room for up to a tile of 8-byte values, within `withScratch`. */
  scratch(bytes: number): number {
    const size = (bytes + 2 * SLACK - 1) & -SLACK;
    let offset = this.scratchTop % SCRATCH_BLOCK;
    if (offset + size > SCRATCH_BLOCK) {
      this.scratchTop += SCRATCH_BLOCK - offset;
      offset = 0;
    }
    const index = (this.scratchTop - offset) / SCRATCH_BLOCK;
    this.scratchBlocks[index] ??= this.allocate(SCRATCH_BLOCK).address;
    this.scratchTop += size;
    return (this.scratchBlocks[index] as number) + offset;
  }

  /** Copies the bytes of `values` to scratch memory. */
  stage(values: ArrayBufferView): number {
    const address = this.scratch(values.byteLength);
    this.write(address, values);
    return address;
  }

  /** Whether `values` lies in this machine's memory, given that it lies there or on an unshared buffer. */
  holds(values: ArrayBufferView): boolean {
    return this.isShared && isOnSharedBuffer(values) && this.reach(pagesFor(values.byteOffset + values.byteLength));
  }

  /** Copies the bytes of `values` in. */
  write(address: number, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
    this.u8.set(new Uint8Array(buffer, byteOffset, byteLength), address);
  }

  /** Copies bytes out, to a buffer that can be transferred. */
  read(address: number, bytes: number): Uint8Array<ArrayBuffer> {
    const copy = new Uint8Array(bytes);
    copy.set(this.u8.subarray(address, address + bytes));
    return copy;
  }

  /** The u64 count at `address`. */
  countAt(address: number): number {
    return (this.u32[address / 4] as number) + (this.u32[address / 4 + 1] as number) * 2 ** 32;
  }
}
