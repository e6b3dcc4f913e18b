import { Lane } from '../../columns/storage.js';
import { Fallback } from '../../core/fallback.js';
import { isDate } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { isNumeric } from '../../core/order.js';
import { linksOf, type Plan, planOf } from '../../core/plan.js';
import { type Predicate, valueTestOf } from '../../selectors/predicates.js';
import type { Rows } from '../rows.js';
import { Slots } from '../slots.js';
import { codeTable } from './code-table.js';
import { interval, type Limit, members } from './intervals.js';
import { both, constantMask, either, opposite } from './masks.js';
import type { Operand } from './operand.js';
import type { Scope } from './scope.js';

/**
 * A predicate compiled for the kernels: it gives the address of a mask. Only the rows that `undecided`
 * marks matter, so that `and` and `or` call a user's function for no row that they have settled.
 */
export type Condition = (rows: Rows, undecided: number) => number;

type Mask = (rows: Rows) => number;

const NEVER: Mask = (rows) => constantMask(rows, 0);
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

/** The mask of a comparison, right wherever the operand is present. */
function comparing(operand: Operand, { factory, args }: Plan): Mask {
  const constants = args.slice(1).map((constant) => asOperand(operand, constant));
  if (factory === 'isNumber') return operand.dates ? NEVER : within(operand, NO_LOWER, NO_UPPER);
  if (factory === 'isIn') return among(operand, constants[0] as unknown[]);
  if (!constants.every(isNumeric)) {
    // A frame with no rows may not know the types of its columns.
    if (constants.every(isAbsent) || operand.work.frame.columns.every(({ length }) => length === 0)) return NEVER;
    throw new Fallback(`${factory} compares numbers with something else.`);
  }
  const [value, high] = constants as [number | bigint, number | bigint];
  if (factory === 'eq') return equalTo(operand, value);
  if (factory === 'neq') return negated(equalTo(operand, value));
  if (factory === 'between') return within(operand, { value, open: false }, { value: high, open: false });
  const limit = { value, open: factory === 'gt' || factory === 'lt' };
  return factory.startsWith('gt') ? within(operand, limit, NO_UPPER) : within(operand, NO_LOWER, limit);
}

/** Tests each entry of a dictionary once, and each row by its code. */
function lookingUp(operand: Operand, test: (value: unknown) => boolean): Mask {
  const table = codeTable(operand, 1, (value) => {
    try {
      return test(value) ? 0xff : 0;
    } catch {
      throw new Fallback('A predicate cannot compare some of its values.');
    }
  });
  return (rows) => {
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    machine.kernels.maskCodes(rows.vector(operand).address, count, table(), mask);
    return mask;
  };
}

function calling(scope: Scope, predicate: Predicate<unknown>, place: string): Condition {
  const call = scope.calling(predicate, place, predicate);
  return (rows, undecided) => {
    const { machine } = rows;
    const mask = constantMask(rows, 0);
    for (let i = 0; i < rows.count; i++) {
      if ((undecided === 0 || machine.u8[undecided + i] !== 0) && call(rows, i)) machine.u8[mask + i] = 0xff;
    }
    return mask;
  };
}

function connecting(factory: string, parts: readonly Condition[]): Condition {
  if (factory === 'not') return (rows, undecided) => opposite(rows, (parts[0] as Condition)(rows, undecided));
  if (factory === 'and') {
    return (rows, undecided) => {
      const passed = rows.machine.scratch(rows.count);
      let open = undecided;
      rows.inTurn(parts, (part) => {
        const mask = part(rows, open);
        if (mask === 0) return;
        rows.machine.kernels.maskAnd(open || mask, mask, rows.count, passed);
        open = passed;
      });
      return open;
    };
  }
  return (rows, undecided) => {
    const passed = NEVER(rows);
    rows.inTurn(parts, (part) => {
      const mask = part(rows, both(rows, undecided, opposite(rows, passed))) || constantMask(rows, 0xff);
      rows.machine.kernels.maskOr(passed, mask, rows.count, passed);
    });
    return passed;
  };
}

/** Compiles a predicate. `place` names it for `explain`, should it be a user's function. */
export function compileCondition(scope: Scope, predicate: Predicate<unknown>, place: string): Condition {
  const plan = planOf(predicate);
  if (plan !== undefined && ['and', 'or', 'not'].includes(plan.factory)) {
    return connecting(
      plan.factory,
      linksOf(plan).map((part) => compileCondition(scope, part as Predicate<unknown>, place)),
    );
  }
  const valueTest = valueTestOf(predicate);
  if (plan?.factory === 'isMissing' && scope.lacks(valueTest?.selector)) return () => 0;
  const operand = valueTest && scope.kernelOperand(valueTest.selector);
  if (plan === undefined || valueTest === undefined || operand === undefined) return calling(scope, predicate, place);
  scope.work.cost += 0.3;
  scope.work.hasConditions = true;
  if (operand.dictionary) return lookingUp(operand, valueTest.test);
  if (plan.factory === 'isMissing') return (rows) => opposite(rows, rows.vector(operand).present);
  const mask = comparing(operand, plan);
  return (rows) => both(rows, mask(rows), rows.vector(operand).present);
}
