import { Fallback } from '../core/fallback.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isNumeric } from '../core/order.js';
import { FLOAT32, Lane } from '../memory/storage.js';
import type { Workspace } from '../runtime/workspace.js';
import { isOrdering, RELATIONS, type Relation } from '../selectors/relations.js';
import { indexOfKeys } from '../text/key-index.js';
import { fitDoubles } from './arithmetic.js';
import type { Condition } from './condition.js';
import { asDoubles } from './conversions.js';
import { interval, type Limit, members } from './intervals.js';
import { type EntryKernel, entriesIn, entryMask } from './mapped-entries.js';
import { constantMask, either, opposite } from './masks.js';
import type { Operand } from './operand.js';
import { positionsOf } from './tables.js';
import { textSearch } from './text-search.js';
import { singleFrom } from './words.js';

/** Gives the mask of the rows that pass. */
export type Mask = Condition['mask'];

/** The mask that no row passes. */
export const NEVER: Mask = (rows) => constantMask(rows, 0);
const NO_LOWER: Limit = { value: -Infinity, open: false };
const NO_UPPER: Limit = { value: Infinity, open: false };
/** Up to this many comparisons are quicker than a search. */
const FEW_MEMBERS = 12;

function within(operand: Operand, lower: Limit, upper: Limit): Mask {
  const wide = interval(operand.lane, lower, upper);
  if (wide === undefined) return NEVER;
  const { singles } = operand;
  const limits = singles ? Float32Array.of(singleFrom(wide[0] as number), -singleFrom(-(wide[1] as number))) : wide;
  const [lane, values] = singles ? [FLOAT32.code, singles] : [operand.lane, operand];
  return (rows) => {
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    machine.kernels.maskBetween(lane, rows.vector(values).address, count, machine.stage(limits), mask);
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
  const big = operand.lane === Lane.I64 || operand.lane === Lane.U64;
  const keys = operand.derive(
    'members',
    { lane: big ? Lane.I64 : operand.lane, big },
    (rows) => rows.vector(operand).address,
  );
  const index = indexOfKeys('strict', members(operand.lane, values));
  if (index.size === 0) return NEVER;
  const positions = positionsOf(
    keys,
    index,
    () => index.size,
    () => entriesIn(keys),
  );
  return (rows) => rows.vector(positions).present || constantMask(rows, 0xff);
}

/** A constant as a number that the operand's values compare with, if they do. */
function asOperand({ big, dates }: Operand, constant: unknown): unknown {
  if (isDate(constant)) return big ? constant : constant.getTime();
  return dates && typeof constant === 'bigint' ? String(constant) : constant;
}

/** The mask of the values that are in a list, right wherever the operand is present. */
export function among(operand: Operand, list: readonly unknown[]): Mask {
  const values = list.map((constant) => asOperand(operand, constant)).filter(isNumeric);
  const parts =
    values.length <= FEW_MEMBERS ? values.map((value) => equalTo(operand, value)) : [searching(operand, values)];
  if (operand.lane === Lane.F64 && values.includes(NaN)) parts.push(negated(within(operand, NO_LOWER, NO_UPPER)));
  return (rows) => parts.reduce((mask, part) => either(rows, mask, part(rows)), NEVER(rows));
}

/** The mask of the values that are numbers other than NaN, right wherever the operand is present. */
export function areNumbers(operand: Operand): Mask {
  return operand.dates ? NEVER : within(operand, NO_LOWER, NO_UPPER);
}

/** A frame with no rows may not know the types of its columns. */
export function hasUnknownTypes({ frame }: Workspace): boolean {
  return frame.columns.every(({ length }) => length === 0);
}

/** The mask of a test that numbers cannot take. The four functions say what is wrong, if there is any row. */
export function unfit({ work }: Operand, reason: string): Mask {
  if (hasUnknownTypes(work)) return NEVER;
  throw new Fallback(reason);
}

function byNumbers(
  operand: Operand,
  owner: string,
  given: readonly unknown[],
  mask: (...constants: (number | bigint)[]) => Mask,
): Mask {
  const constants = given.map((constant) => asOperand(operand, constant));
  if (constants.every(isNumeric)) return mask(...constants);
  return constants.every(isAbsent) ? NEVER : unfit(operand, `${owner} compares numbers with something else.`);
}

/** The mask of the values that stand so to a constant, right wherever the operand is present. */
export function comparedWith(operand: Operand, relation: Relation, constant: unknown): Mask {
  return byNumbers(operand, RELATIONS[relation].name, [constant], (value) => {
    if (!isOrdering(relation)) return relation === '==' ? equalTo(operand, value) : negated(equalTo(operand, value));
    const limit = { value, open: relation === '<' || relation === '>' };
    return relation[0] === '>' ? within(operand, limit, NO_UPPER) : within(operand, NO_LOWER, limit);
  });
}

/** The mask of the values from one constant to another, right wherever the operand is present. */
export function inRange(operand: Operand, from: unknown, to: unknown): Mask {
  return byNumbers(operand, 'between', [from, to], (low, high) =>
    within(operand, { value: low, open: false }, { value: high, open: false }),
  );
}

/** The relations' numbers in assembly/operands/compare.ts. */
export const RELATION_CODES = { '<': 0, '<=': 1, '==': 2 } as const;

/** The mask of a relation between two operands of numbers or codes, right wherever both are present. */
export function related(relation: Relation, a: Operand, b: Operand): Mask {
  if (relation === '!=') return negated(related('==', a, b));
  if (relation === '>' || relation === '>=') return related(RELATIONS[relation].mirrored, b, a);
  const [first, second] = [asDoubles(a), asDoubles(b)];
  const wide = [a, b].filter(({ lane }) => lane === Lane.I64 || lane === Lane.U64);
  return (rows) => {
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    if (wide.every((operand) => fitDoubles(rows, operand.lane, operand.cleared(rows))))
      machine.kernels.maskRelation(
        RELATION_CODES[relation],
        rows.vector(first).address,
        rows.vector(second).address,
        count,
        mask,
      );
    else {
      for (let i = 0; i < count; i++) {
        const holds = RELATIONS[relation].holds(a.valueAt(rows, i) as number, b.valueAt(rows, i) as number);
        machine.u8[mask + i] = holds ? 0xff : 0;
      }
    }
    return mask;
  };
}

/** Tests each different value of a coded operand once, and each row by its code. `kernel` may do the same for its bytes. */
export function lookedUp(operand: Operand, test: (value: unknown) => boolean, kernel?: EntryKernel): Mask {
  return entryMask(entriesIn(operand, kernel === undefined), test, kernel);
}

/** The same for a test of whether a value is one of some constants. */
export function lookedUpAmong(
  operand: Operand,
  constants: readonly unknown[],
  test: (value: unknown) => boolean,
): Mask {
  const isSearched = operand.dictionary?.holds === 'string' && constants.length <= FEW_MEMBERS / 3;
  const kernels = isSearched ? constants.map((constant) => textSearch(operand, 'equals', constant)) : [];
  if (kernels.length === 0 || kernels.includes(undefined) || test(null) || !constants.every(test))
    return lookedUp(operand, test);
  const parts = kernels.map((kernel, i) => lookedUp(operand, (value) => value === constants[i], kernel));
  return (rows) => parts.slice(1).reduce((mask, part) => either(rows, mask, part(rows)), (parts[0] as Mask)(rows));
}
