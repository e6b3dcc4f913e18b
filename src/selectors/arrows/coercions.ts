// The selectors that a user's function needs beside the public ones, where JavaScript's operators differ
// from those of formulas. The kernels take each only for the types on which they can do just the same.

import { isAbsent } from '../../core/missing.js';
import { withPlan } from '../../core/plan.js';
import type { Reader } from '../selector.js';

/** JavaScript's comparisons. */
export const COMPARISONS: Record<string, (a: unknown, b: unknown) => boolean> = {
  '<': (a, b) => (a as number) < (b as number),
  '<=': (a, b) => (a as number) <= (b as number),
  '>': (a, b) => (a as number) > (b as number),
  '>=': (a, b) => (a as number) >= (b as number),
  '===': (a, b) => a === b,
  // biome-ignore lint/suspicious/noDoubleEquals: it is the operator that the user wrote
  '==': (a, b) => a == b,
};

/** An operand of arithmetic, in which `null` is 0 and `undefined` is NaN. A date is no number to `+`. */
export function toNumber(operand: Reader, takesDates: boolean): Reader {
  return withPlan((element: unknown) => Number(operand(element)), 'toNumber', [operand, takesDates], []);
}

const MIRRORED: Readonly<Record<string, string | undefined>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** The comparison that says the same with its sides exchanged. */
export function mirrored(operator: string): string {
  return MIRRORED[operator] ?? operator;
}

/** One of `COMPARISONS`. */
export function compares(operator: string, a: Reader, b: Reader): Reader {
  const holds = COMPARISONS[operator] as (a: unknown, b: unknown) => boolean;
  return withPlan((element: unknown) => holds(a(element), b(element)), 'compares', [operator, a, b], []);
}

/** `&&`, `||` or `??`, which give one of their operands. */
export function logical(operator: string, a: Reader, b: Reader): Reader {
  const choose = (element: unknown): unknown => {
    const first = a(element);
    return (operator === '??' ? isAbsent(first) : Boolean(first) === (operator === '&&')) ? b(element) : first;
  };
  return withPlan(choose, 'logical', [operator, a, b], []);
}

/** The formula that stands for a user's function. Like the function, it names no field that the source must have. */
export function arrow(formula: Reader): Reader {
  return withPlan((element: unknown) => formula(element), 'arrow', [formula], []);
}
