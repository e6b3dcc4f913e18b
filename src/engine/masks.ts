import type { Rows } from './rows.js';

/** A mask with this byte in every row. */
export function constantMask({ machine, count }: Rows, byte: number): number {
  const mask = machine.scratch(count);
  machine.kernels.fillBytes(mask, byte, count);
  return mask;
}

/** Where both masks are set. Address 0 stands for a mask that is set everywhere. */
export function both({ machine, count }: Rows, a: number, b: number): number {
  if (a === 0 || b === 0) return a || b;
  const mask = machine.scratch(count);
  machine.kernels.maskAnd(a, b, count, mask);
  return mask;
}

/** Where either mask is set. */
export function either({ machine, count }: Rows, a: number, b: number): number {
  if (a === 0 || b === 0) return 0;
  const mask = machine.scratch(count);
  machine.kernels.maskOr(a, b, count, mask);
  return mask;
}

/** Where a mask is not set. */
export function opposite(rows: Rows, a: number): number {
  if (a === 0) return constantMask(rows, 0);
  const mask = rows.machine.scratch(rows.count);
  rows.machine.kernels.maskNot(a, rows.count, mask);
  return mask;
}
