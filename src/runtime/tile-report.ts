import { Lane } from '../memory/storage.js';
import type { Machine } from '../wasm/machine.js';

// The layout of assembly/tile-report.ts.
/** The size of a kernel's report on a tile, with the room that it works in. */
export const REPORT_BYTES = 2304;
/** Where a report has the least value. */
export const MIN = 0;
/** Where a report has the greatest value. */
export const MAX = 8;
/** Where a report has the number of doubles that add up to the sum, as a u32. */
export const PART_COUNT = 20;
/** Where a report has the scale of a sum of doubles, as an i32. */
export const SCALE = 24;
/** Where a report has the doubles that add up to the sum. */
export const PARTS = 32;

/** The bound at this address of a report. */
export function boundAt(machine: Machine, lane: Lane, address: number): number | bigint {
  const view = lane === Lane.I64 ? machine.i64 : lane === Lane.U64 ? machine.u64 : machine.f64;
  return view[address / 8] as number | bigint;
}

/** Whether the tile of this report holds a NaN. */
export function hasNaN(machine: Machine, report: number): boolean {
  return machine.u32[report / 4 + 4] !== 0;
}

/** The address of a report on the bounds of `count` values. */
export function boundsOf(machine: Machine, lane: Lane, values: number, count: number): number {
  const report = machine.scratch(REPORT_BYTES);
  machine.kernels.boundTile(lane, values, count, report);
  return report;
}
