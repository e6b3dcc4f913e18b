/** What a kernel reports about one tile. src/runtime/tile-report.ts reads it. */
@unmanaged
export class TileReport {
  /** The bounds, NaN left out: doubles for I32 and F64, else the 64-bit integers themselves. */
  min: u64;
  max: u64;
  /** 1 if the tile holds a NaN. */
  hasNaN: u32;
  /** The exact sum is that of the doubles that follow this record, of which there are at most 18. */
  parts: u32;
  /** The exponent at which the last run of doubles could be summed, kept from tile to tile. */
  scale: i32;
  padding: u32;
}

/** Reports the bounds of a tile as doubles. */
// @inline
export function reportBounds(report: TileReport, min: f64, max: f64): void {
  report.min = reinterpret<u64>(min);
  report.max = reinterpret<u64>(max);
}

/** Appends a part of the sum. */
export function reportPart(report: TileReport, part: f64): void {
  store<f64>(changetype<usize>(report) + 8 * report.parts++, part, offsetof<TileReport>());
}
