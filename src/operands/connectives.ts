import type { Vector } from '../columns/series.js';
import type { Rows } from '../runtime/rows.js';
import type { Workspace } from '../runtime/workspace.js';
import { areNumbers, comparedWith, lookedUp } from './comparisons.js';
import type { Condition } from './condition.js';
import { both, codesInUse, constantMask, opposite } from './masks.js';
import type { Operand } from './operand.js';

/** A condition whose mask is computed once for some rows, however many steps ask for it. `make` never gives address 0. */
export function sharedCondition(work: Workspace, name: string, make: () => Condition['mask']): Condition {
  work.facts.hasConditions = true;
  return work.once(`mask ${name}`, () => {
    const mask = make();
    const compute = (rows: Rows): Vector => ({ address: mask(rows), present: 0 });
    const source = { id: work.operandCount++, bytes: 1, isColumn: false, compute };
    work.facts.cost += 0.3;
    return { name: `#${source.id}`, mask: (rows) => rows.vector(source).address };
  });
}

/** True where `part` is false. */
export function negation(part: Condition): Condition {
  return { name: `not(${part.name})`, mask: (rows) => opposite(rows, part.mask(rows)) };
}

/** The condition that an operand has a value. */
export function presence(operand: Operand): Condition {
  return sharedCondition(operand.work, `present ${operand.id}`, () =>
    operand.dictionary
      ? (rows) => codesInUse(rows, operand)
      : (rows) => rows.vector(operand).present || constantMask(rows, 0xff),
  );
}

/** The condition that values are truthy. */
export function truthiness(values: Operand): Condition {
  return sharedCondition(values.work, `truthy ${values.id}`, () => {
    if (values.dictionary) return lookedUp(values, Boolean);
    if (values.dates) return presence(values).mask;
    const [isNumber, isNotZero] = [areNumbers(values), comparedWith(values, '!=', 0)];
    return (rows) => both(rows, both(rows, isNumber(rows), isNotZero(rows)), rows.vector(values).present);
  });
}

/** Packing a row's values for a part, and spreading its outcome again, costs about so much. */
const PACKING_COST = 8;

/**
 * True where all the parts are, or else where any is. A part sees only the rows that are still open if it can fail or calls a
 * function, or if those are few for what it costs.
 */
export function connected<Part>(
  work: Workspace,
  needsAll: boolean,
  predicates: readonly Part[],
  compile: (predicate: Part) => Condition,
): Condition {
  const parts = predicates.map((predicate) => {
    const [{ cost }, condition] = [work.facts, compile(predicate)];
    return {
      ...condition,
      packedShare: work.facts.hasEffects ? 1 : Math.min(0.5, (work.facts.cost - cost) / PACKING_COST),
    };
  });
  const mask = (rows: Rows): number => {
    const { machine, count } = rows;
    const passed = constantMask(rows, needsAll ? 0xff : 0);
    let open = count;
    rows.inTurn(parts, (part) => {
      if (open === 0) return;
      const of = (some: Rows): Vector => ({ address: part.mask(some) || constantMask(some, 0xff), present: 0 });
      // A mask that rows were picked by must stay as it is, so they are picked by a copy.
      const some =
        open >= part.packedShare * count ? 0 : needsAll ? both(rows, passed, passed) : opposite(rows, passed);
      const { address } = rows.computeWhere(some, 1, of);
      (needsAll ? machine.kernels.maskAnd : machine.kernels.maskOr)(passed, address, count, passed);
      const set = machine.kernels.countSet(passed, count);
      open = needsAll ? set : count - set;
    });
    return passed;
  };
  return { name: `${needsAll ? 'and' : 'or'}(${parts.map(({ name }) => name)})`, mask };
}
