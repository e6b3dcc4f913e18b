import { TILE } from '../wasm/machine.js';
import type { Series, Slice } from './series.js';
import { copyInto, type Storage, type TypedArray, UINT8 } from './storage.js';

/** Makes an array that is about to be filled. */
export type Allocator = (storage: Storage, length: number) => TypedArray;

/** Makes arrays on ordinary memory. */
export const allocateOrdinary: Allocator = (storage, length) => new storage.array(length);

/** Copies rows of any column into one piece. It gets a mask only if a value is missing. */
export function store(series: Series, start: number, end: number, allocate: Allocator): Slice {
  const values = allocate(series.layout.storage, end - start);
  const step = series.stored ? 64 * TILE : TILE;
  let present: Uint8Array | undefined;
  for (let row = start; row < end; row += step) {
    const slice = series.read(row, Math.min(end, row + step));
    copyInto(values, slice.values, row - start);
    if (slice.present?.includes(0)) {
      present ??= (allocate(UINT8, end - start) as Uint8Array).fill(0xff);
      present.set(slice.present, row - start);
    }
  }
  return { values, present };
}
