// JavaScript's own comparisons, for users' functions. Whatever is in doubt is not computable, and so is called.

import { isAbsent, type Missing } from '../../core/missing.js';
import { isNumeric } from '../../core/order.js';
import { COMPARISONS, mirrored } from '../../selectors/arrows/coercions.js';
import { coerced } from './arithmetic.js';
import { withJointCodes } from './choices.js';
import { comparedWith, lookedUp, NEVER, related } from './comparisons.js';
import { type Compiler, type Condition, constantIn, NotComputable, nameOfConstant } from './compiler.js';
import { sharedCondition } from './connectives.js';
import { both, either, opposite } from './masks.js';
import type { Operand } from './operand.js';

const FACTORY_OF: Record<string, string> = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte', '===': 'eq', '==': 'eq' };

function missingValuesOf(compiler: Compiler, selector: unknown): Missing[] {
  const kind = compiler.missingKind(selector);
  return kind === 'null' ? [null] : kind === 'undefined' ? [undefined] : [null, undefined];
}

/** The one outcome of a comparison for all that a missing value may be. */
function agreed(outcomes: readonly boolean[]): boolean {
  if (outcomes.includes(!outcomes[0])) throw new NotComputable('tells null from undefined, which the kernels do not');
  return outcomes[0] as boolean;
}

function withConstant(compiler: Compiler, operator: string, selector: unknown, constant: unknown): Condition {
  const { work } = compiler;
  const values = compiler.value(selector);
  const factory = FACTORY_OF[operator] as string;
  const holds = (value: unknown): boolean => COMPARISONS[operator]?.(value, constant) as boolean;
  const name = `${operator} ${compiler.missingKind(selector)} ${values.id} ${nameOfConstant(work, constant)}`;
  if (factory !== 'eq' && !values.dictionary && !values.big && typeof constant !== 'bigint') {
    const numbers = values.nullable || values.dates ? coerced(values, compiler.missingKind(selector), true) : values;
    return sharedCondition(work, name, () => comparedWith(numbers, factory, [Number(constant)]));
  }
  const ifMissing = (values.nullable || values.dictionary) && agreed(missingValuesOf(compiler, selector).map(holds));
  if (values.dictionary) {
    work.hasChecks ||= operator !== '===' && !isAbsent(constant);
    return sharedCondition(work, name, () =>
      lookedUp(values, (value) => (value === null ? ifMissing === true : holds(value))),
    );
  }
  const isOtherType = values.dates || typeof constant !== (values.big ? 'bigint' : 'number');
  const isNever = operator === '===' ? isOtherType : operator === '==' && isAbsent(constant);
  if (!isNever && (values.dates || !isNumeric(constant))) throw new NotComputable('compares values of different types');
  return sharedCondition(work, name, () => {
    const mask = isNever ? NEVER : comparedWith(values, factory, [constant]);
    return (rows) => {
      const { present } = rows.vector(values);
      return ifMissing && present !== 0
        ? either(rows, mask(rows), opposite(rows, present))
        : both(rows, mask(rows), present);
    };
  });
}

/** The condition for `a operator b`. */
export function scriptComparison(compiler: Compiler, operator: string, a: unknown, b: unknown): Condition {
  const [first, second] = [constantIn(a), constantIn(b)];
  if (second !== undefined) return withConstant(compiler, operator, a, second.value);
  if (first !== undefined) return withConstant(compiler, mirrored(operator), b, first.value);
  const { work } = compiler;
  const [left, right] = [compiler.value(a), compiler.value(b)];
  const factory = FACTORY_OF[operator] as string;
  if (factory !== 'eq') {
    const [x, y] = [coerced(left, compiler.missingKind(a), true), coerced(right, compiler.missingKind(b), true)];
    return sharedCondition(work, `${operator} ${x.id} ${y.id}`, () => related(factory, x, y));
  }
  const areCodes = left.dictionary !== undefined && right.dictionary !== undefined && operator === '===';
  if (!areCodes && (left.big !== right.big || [left, right].some(({ dates, dictionary }) => dates || dictionary)))
    throw new NotComputable('compares values that are not of one plain type');
  const pairs = missingValuesOf(compiler, a).flatMap((x) =>
    missingValuesOf(compiler, b).map((y) => operator === '==' || x === y),
  );
  const ifBothMissing = (areCodes || (left.nullable && right.nullable)) && agreed(pairs);
  if (areCodes && !ifBothMissing) throw new NotComputable('tells null from undefined, which the kernels do not');
  return sharedCondition(work, `${operator} ${ifBothMissing} ${left.id} ${right.id}`, () => {
    const equal = related('eq', ...((areCodes ? withJointCodes([left, right]) : [left, right]) as [Operand, Operand]));
    return (rows) => {
      const [x, y] = [rows.vector(left).present, rows.vector(right).present];
      const mask = both(rows, equal(rows), both(rows, x, y));
      return ifBothMissing ? either(rows, mask, opposite(rows, either(rows, x, y))) : mask;
    };
  });
}
