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

/** True where all the parts are, or else where any is. A part that can fail or calls a function sees only the rows still open. */
export function connected<Part>(
  work: Workspace,
  needsAll: boolean,
  predicates: readonly Part[],
  compile: (predicate: Part) => Condition,
): Condition {
  const parts = predicates.map((predicate) => ({ ...compile(predicate), isLazy: work.facts.hasEffects }));
  const mask = (rows: Rows): number => {
    const { machine, count } = rows;
    const passed = machine.scratch(count);
    if (parts.length === 0) return constantMask(rows, needsAll ? 0xff : 0);
    rows.inTurn(parts, (part) => {
      const of = (some: Rows): Vector => ({ address: part.mask(some) || constantMask(some, 0xff), present: 0 });
      const isFirst = part === parts[0];
      // A mask that rows were picked by must stay as it is, so they are picked by a copy.
      const open = part.isLazy && !isFirst ? (needsAll ? both(rows, passed, passed) : opposite(rows, passed)) : 0;
      const { address } = rows.computeWhere(open, 1, of);
      (needsAll ? machine.kernels.maskAnd : machine.kernels.maskOr)(isFirst ? address : passed, address, count, passed);
    });
    return passed;
  };
  return { name: `${needsAll ? 'and' : 'or'}(${parts.map(({ name }) => name)})`, mask };
}
