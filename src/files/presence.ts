import type { TileSeries } from '../extents/tile-series.js';
import { fileKernels } from '../wasm/file-kernels.js';
import type { Machine } from '../wasm/machine.js';

/**
 * Fills some rows of a tile, from `first` on, with whether a field is there. `levels` is the address of a byte for each row: the field
 * is there from `least` up, `null` at `ofNull`, and else `undefined`.
 */
export function markPresence(
  series: TileSeries,
  first: number,
  count: number,
  levels: number,
  least: number,
  machine: Machine,
  ofNull = 0xff,
): void {
  const [values, present] = [series.values.address + 8 * first, series.present.address + first];
  const hasMissing = Boolean(fileKernels(machine).markPresence(levels, count, least, ofNull, values, present));
  series.hasMissing = hasMissing || (first > 0 && series.hasMissing);
}
