import { Lane } from '../columns/storage.js';
import type { Machine } from '../wasm/machine.js';

// The layout of assembly/totals.ts.
/** The size of a kernel's report on a tile. */
export const TOTALS_BYTES = 40;
/** Where a report has the least value. */
export const MIN = 16;
/** Where a report has the greatest value. */
export const MAX = 24;

/** The bound at this address of a report. */
export function boundAt(machine: Machine, lane: Lane, address: number): number | bigint {
  const view = lane === Lane.I64 ? machine.i64 : lane === Lane.U64 ? machine.u64 : machine.f64;
  return view[address / 8] as number | bigint;
}

/** Whether the tile of this report holds a NaN. */
export function hasNaN(machine: Machine, totals: number): boolean {
  return machine.f64[totals / 8 + 4] !== 0;
}

/** The address of a report on the bounds of `count` values. */
export function boundsOf(machine: Machine, lane: Lane, values: number, count: number): number {
  const totals = machine.scratch(TOTALS_BYTES);
  machine.kernels.boundTile(lane, values, count, totals);
  return totals;
}
