import { TILE } from '../wasm/machine.js';
import type { Storage, TypedArray } from './storage.js';

const spare: ArrayBuffer[] = [];

/**
 * Lends `fill` room for up to a tile of values and their mask. All columns take turns with the same few
 * buffers, so what it writes lasts only until the next column is read. Calls may nest.
 */
export function withTileBuffers<R>(
  storage: Storage,
  count: number,
  fill: (values: TypedArray, present: Uint8Array) => R,
): R {
  const buffer = spare.pop() ?? new ArrayBuffer(9 * TILE);
  try {
    return fill(new storage.array(buffer, 0, count), new Uint8Array(buffer, 8 * TILE, count));
  } finally {
    spare.push(buffer);
  }
}
