import { Cells, LARGEST_CELL } from '../wasm/cells.js';
import { MAX_PAGES } from '../wasm/heap.js';
import { arenaMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import { Lease, leaseOut } from './lease.js';
import type { Storage, TypedArray } from './storage.js';

/** Columns stay out of the last 512 MiB of the arena, so that jobs on them have room for their tables. */
const COLUMN_PAGES = MAX_PAGES - 8192;

let cells: Cells | undefined;

function inArena(machine: Machine, storage: Storage, length: number, zeroed: boolean): TypedArray | undefined {
  const { heap } = machine;
  const bytes = length * storage.bytes;
  cells ??= new Cells(
    (size) => heap.allocate(size, COLUMN_PAGES),
    (block) => heap.free(block),
  );
  const room = bytes <= LARGEST_CELL ? cells.allocate(bytes) : heap.allocate(bytes, COLUMN_PAGES);
  if (room === undefined) return undefined;
  if (zeroed && ('slab' in room || !room.untouched)) machine.kernels.fillBytes(room.address, 0, bytes);
  const values = new storage.array(machine.u8.buffer, room.address, length);
  return leaseOut(values, new Lease(() => ('slab' in room ? cells?.free(room) : heap.free(room))));
}

/** An array in the arena; or, where that is absent or full, on the most shareable memory there is. */
export function allocateShared(storage: Storage, length: number, zeroed: boolean): TypedArray {
  const machine = arenaMachine();
  const bytes = length * storage.bytes;
  const values = typeof machine !== 'string' && bytes > 0 ? inArena(machine, storage, length, zeroed) : undefined;
  if (values !== undefined) return values;
  const buffer = typeof SharedArrayBuffer === 'function' ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  return leaseOut(new storage.array(buffer, 0, length), new Lease());
}
