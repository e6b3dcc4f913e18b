import type { TileSeries } from '../../extents/tile-series.js';

/** What the kernels read cells as, in the order of assembly/files/csv-cells.ts. */
export const CellKind = { NOTHING: 0, DOUBLE: 1, SIGNED: 2, UNSIGNED: 3, UTC: 4, ZONED: 5 } as const;

/** The byte in a mask for a time that has yet to be taken from a zone. */
export const ON_THE_CLOCK = 1;

/** Turns the times of a tile that name no offset into instants. */
export function placeInZone(series: TileSeries, instantAt: (wallTime: number) => number): void {
  const [values, present] = [series.values.values, series.present.values];
  for (let row = 0; row < series.length; row++) {
    if (present[row] !== ON_THE_CLOCK) continue;
    values[row] = instantAt(values[row] as number);
    present[row] = 0xff;
  }
}
