import { type Block, MAX_PAGES } from '../wasm/heap.js';
import { arenaMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import { Lease, leaseOut } from './lease.js';
import type { Storage, TypedArray } from './storage.js';

/** Columns stay out of the last 512 MiB of the arena, so that jobs on them have room for their tables. */
const COLUMN_PAGES = MAX_PAGES - 8192;

function inArena(machine: Machine, block: Block, storage: Storage, length: number, zeroed: boolean): TypedArray {
  if (zeroed && !block.untouched) machine.kernels.fillBytes(block.address, 0, length * storage.bytes);
  const values = new storage.array(machine.u8.buffer, block.address, length);
  return leaseOut(values, new Lease(() => machine.heap.free(block)));
}

/** An array in the arena; or, where that is absent or full, on the most shareable memory there is. */
export function allocateShared(storage: Storage, length: number, zeroed: boolean): TypedArray {
  const machine = arenaMachine();
  const bytes = length * storage.bytes;
  if (typeof machine !== 'string' && bytes > 0) {
    const block = machine.heap.allocate(bytes, COLUMN_PAGES);
    if (block !== undefined) return inArena(machine, block, storage, length, zeroed);
  }
  const buffer = typeof SharedArrayBuffer === 'function' ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  return leaseOut(new storage.array(buffer, 0, length), new Lease());
}
