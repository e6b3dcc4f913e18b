import { Lane, storageNamed } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import type { Operand } from './operand.js';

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

const MASK_CODE = storageNamed('Int8Array')?.code as number;

/** A mask as a word for each row: -1 where it is set, and 0 elsewhere. */
export function maskWords({ machine, count }: Rows, mask: number): number {
  const words = machine.scratch(4 * count);
  if (mask === 0) machine.kernels.fillBytes(words, 0xff, 4 * count);
  else machine.kernels.widen(MASK_CODE, mask, count, words);
  return words;
}

function wordsWithin({ machine, count }: Rows, words: number, limits: BigInt64Array): number {
  const mask = machine.scratch(count);
  machine.kernels.maskBetween(Lane.I32, words, count, machine.stage(limits), mask);
  return mask;
}

const POSITIVE = /* @__PURE__ */ BigInt64Array.of(1n, 2n ** 31n - 1n);
const NOT_NEGATIVE = /* @__PURE__ */ BigInt64Array.of(0n, 2n ** 31n - 1n);

/** The mask of the rows whose words, which are not negative, are not 0 either. */
export function nonZero(rows: Rows, words: number): number {
  return wordsWithin(rows, words, POSITIVE);
}

/** The mask of the rows whose words are not negative. */
export function notNegative(rows: Rows, words: number): number {
  return wordsWithin(rows, words, NOT_NEGATIVE);
}

/** The mask of the rows where a dictionary's operand has a value. It gives a missing one the code 0. */
export function codesInUse(rows: Rows, operand: Operand): number {
  return nonZero(rows, rows.vector(operand).address);
}

/** The rows where `operand` has a value. */
export function presentRows(rows: Rows, operand: Operand): Rows {
  return operand.dictionary ? rows.keep(codesInUse(rows, operand)) : rows.having(operand);
}

/** The address of the values of `a` where the mask is set, and of `b` elsewhere. */
export function blended({ machine, count }: Rows, bytes: number, mask: number, a: number, b: number): number {
  const target = machine.scratch(bytes * count);
  machine.kernels.blend(bytes, mask, a, b, count, target);
  return target;
}
