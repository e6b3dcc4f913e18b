import { Lane } from '../../columns/storage.js';
import { Fallback } from '../../core/fallback.js';
import { isDate } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { isNumeric } from '../../core/order.js';
import { Slots } from '../slots.js';
import { fitDoubles } from './arithmetic.js';
import { codeTable } from './code-table.js';
import type { Condition } from './compiler.js';
import { asDoubles } from './conversions.js';
import { interval, type Limit, members } from './intervals.js';
import { constantMask, either, opposite } from './masks.js';
import type { Operand } from './operand.js';

type Mask = Condition['mask'];

/** The mask that no row passes. */
export const NEVER: Mask = (rows) => constantMask(rows, 0);
const NO_LOWER: Limit = { value: -Infinity, open: false };
const NO_UPPER: Limit = { value: Infinity, open: false };
/** Up to this many comparisons are quicker than a search. */
const FEW_MEMBERS = 12;

function within(operand: Operand, lower: Limit, upper: Limit): Mask {
  const limits = interval(operand.lane, lower, upper);
  if (limits === undefined) return NEVER;
  return (rows) => {
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    machine.kernels.maskBetween(operand.lane, rows.vector(operand).address, count, machine.stage(limits), mask);
    return mask;
  };
}

function equalTo(operand: Operand, value: number | bigint): Mask {
  return within(operand, { value, open: false }, { value, open: false });
}

function negated(mask: Mask): Mask {
  return (rows) => opposite(rows, mask(rows));
}

function searching(operand: Operand, values: readonly (number | bigint)[]): Mask {
  const sorted = members(operand.lane, values);
  if (sorted.length === 0) return NEVER;
  const table = new Slots(operand.work, 8);
  return (rows) => {
    const { machine, count } = rows;
    if (table.size === 0) machine.write(table.reserve(sorted.length), sorted);
    const mask = machine.scratch(count);
    machine.kernels.maskMembers(
      operand.lane,
      rows.vector(operand).address,
      count,
      table.addressOf(0),
      sorted.length,
      mask,
    );
    return mask;
  };
}

/** A constant as a number that the operand's values compare with, if they do. */
function asOperand({ big, dates }: Operand, constant: unknown): unknown {
  if (isDate(constant)) return big ? constant : constant.getTime();
  return dates && typeof constant === 'bigint' ? String(constant) : constant;
}

function among(operand: Operand, list: readonly unknown[]): Mask {
  const values = list.map((constant) => asOperand(operand, constant)).filter(isNumeric);
  const parts =
    values.length <= FEW_MEMBERS ? values.map((value) => equalTo(operand, value)) : [searching(operand, values)];
  if (operand.lane === Lane.F64 && values.includes(NaN)) parts.push(negated(within(operand, NO_LOWER, NO_UPPER)));
  return (rows) => parts.reduce((mask, part) => either(rows, mask, part(rows)), NEVER(rows));
}

/** The mask of the predicate that `factory` makes of some constants, right wherever the operand is present. */
export function comparedWith(operand: Operand, factory: string, args: readonly unknown[]): Mask {
  const constants = args.map((constant) => asOperand(operand, constant));
  if (factory === 'isNumber') return operand.dates ? NEVER : within(operand, NO_LOWER, NO_UPPER);
  if (factory === 'isIn') return among(operand, constants[0] as unknown[]);
  if (factory === 'isTrue' || !constants.every(isNumeric)) {
    // A frame with no rows may not know the types of its columns.
    const isEmpty = operand.work.frame.columns.every(({ length }) => length === 0);
    if (isEmpty || (factory !== 'isTrue' && constants.every(isAbsent))) return NEVER;
    throw new Fallback(
      factory === 'isTrue'
        ? 'A field of numbers stands as a predicate.'
        : `${factory} compares numbers with something else.`,
    );
  }
  const [value, high] = constants as [number | bigint, number | bigint];
  if (factory === 'eq') return equalTo(operand, value);
  if (factory === 'neq') return negated(equalTo(operand, value));
  if (factory === 'between') return within(operand, { value, open: false }, { value: high, open: false });
  const limit = { value, open: factory === 'gt' || factory === 'lt' };
  return factory.startsWith('gt') ? within(operand, limit, NO_UPPER) : within(operand, NO_LOWER, limit);
}

/** The relations, in the order of assembly/operands/compare.ts. */
const RELATIONS: readonly ((a: number | bigint, b: number | bigint) => boolean)[] = [
  (a, b) => a < b,
  (a, b) => a <= b,
  (a, b) => a <= b && a >= b,
];

/** The number of the last of them. */
export const EQUAL = 2;

/** The mask of `gt` or one of its kin for two operands of numbers or codes, right wherever both are present. */
export function related(factory: string, left: Operand, right: Operand): Mask {
  if (factory === 'neq') return negated(related('eq', left, right));
  const [a, b] = factory.startsWith('gt') ? [right, left] : [left, right];
  const relation = factory === 'eq' ? EQUAL : Number(factory.endsWith('e'));
  const [first, second] = [asDoubles(a), asDoubles(b)];
  const wide = [a, b].filter(({ lane }) => lane === Lane.I64 || lane === Lane.U64);
  return (rows) => {
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    if (wide.every((operand) => fitDoubles(rows, operand.lane, operand.cleared(rows))))
      machine.kernels.maskRelation(relation, rows.vector(first).address, rows.vector(second).address, count, mask);
    else {
      for (let i = 0; i < count; i++) {
        const holds = RELATIONS[relation]?.(a.valueAt(rows, i) as number, b.valueAt(rows, i) as number);
        machine.u8[mask + i] = holds ? 0xff : 0;
      }
    }
    return mask;
  };
}

/** The byte for an entry that a test throws on. */
const FAILS = 1;

/** Tests each entry of a dictionary once, and each row by its code. */
export function lookedUp(operand: Operand, test: (value: unknown) => boolean): Mask {
  let mayFail = false;
  const table = codeTable(operand, 1, (value) => {
    try {
      return test(value) ? 0xff : 0;
    } catch {
      mayFail = true;
      return FAILS;
    }
  });
  return (rows) => {
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    machine.kernels.maskCodes(rows.vector(operand).address, count, table(), mask);
    if (mayFail && machine.u8.subarray(mask, mask + count).includes(FAILS))
      throw new Fallback('A predicate cannot compare some of its values.');
    return mask;
  };
}
