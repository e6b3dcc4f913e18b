/** What a kernel reports about one tile. src/engine/totals.ts reads it. */
@unmanaged
export class Totals {
  /** `high + low` is the exact sum. */
  high: f64;
  low: f64;
  /** The bounds, NaN left out: doubles for I32 and F64, else the 64-bit integers themselves. */
  min: u64;
  max: u64;
  /** 1 if the tile holds a NaN. */
  hasNaN: f64;
}

/** Reports the bounds of a tile as doubles. */
// @inline
export function reportBounds(totals: Totals, min: f64, max: f64): void {
  totals.min = reinterpret<u64>(min);
  totals.max = reinterpret<u64>(max);
}
