/** The operators' numbers in assembly/operands/arithmetic.ts. */
export const OPERATOR_CODES = {
  plus: 0,
  minus: 1,
  times: 2,
  dividedBy: 3,
  min: 4,
  max: 5,
  remainder: 6,
  abs: 7,
  floor: 8,
  ceil: 9,
  trunc: 10,
  sqrt: 11,
  negate: 12,
} as const;
