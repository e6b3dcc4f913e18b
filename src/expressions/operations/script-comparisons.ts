// JavaScript's own comparisons, for users' functions. Whatever is in doubt is not computable, and so is called.

import { isAbsent, type Missing } from '../../core/missing.js';
import { isNumeric } from '../../core/order.js';
import { coerced } from '../../operands/arithmetic.js';
import { withJointCodes } from '../../operands/choices.js';
import { comparedWith, lookedUpAmong, type Mask, NEVER, related } from '../../operands/comparisons.js';
import { type Condition, NotComputable, nameOfConstant } from '../../operands/condition.js';
import { negation, presence, sharedCondition } from '../../operands/connectives.js';
import { both, either, opposite } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { isOrdering, RELATIONS, type Relation } from '../../selectors/relations.js';
import { mayHold } from '../column-range.js';
import type { Compiler, Expression, Operation, Spelling, Two } from '../expression.js';
import { applying, comparingDemand, relatingDemand } from '../expression.js';
import { NOT } from './connectives.js';

/** One of JavaScript's comparisons: a relation, which for equality may be strict. */
interface Comparison {
  readonly relation: Relation;
  readonly isStrict: boolean;
}

function holdsOf({ relation, isStrict }: Comparison): (a: unknown, b: unknown) => boolean {
  return isStrict ? (a, b) => a === b : (RELATIONS[relation].holds as (a: unknown, b: unknown) => boolean);
}

/** Its operands with any constant second, and the comparison that then says the same. */
function withConstantLast(comparison: Comparison, [a, b]: Two): [Comparison, Expression, Expression] {
  const isMirrored = a.kind === 'constant' && b.kind !== 'constant';
  return isMirrored ? [{ ...comparison, relation: RELATIONS[comparison.relation].mirrored }, b, a] : [comparison, a, b];
}

/** What JavaScript may see where a selector's value is missing. */
export function missingValuesOf(compiler: Compiler, selector: Expression): Missing[] {
  const kind = compiler.missingKind(selector);
  return kind === 'null' ? [null] : kind === 'undefined' ? [undefined] : [null, undefined];
}

/** The one outcome for all that a missing value may be. */
export function agreed<Outcome>(outcomes: readonly Outcome[]): Outcome {
  if (!outcomes.every((outcome) => Object.is(outcome, outcomes[0])))
    throw new NotComputable('tells null from undefined, which the kernels do not');
  return outcomes[0] as Outcome;
}

/** The same mask, with the values computed even if it needs none, as computing one may throw. */
function computing(values: Operand, mask: Mask): Mask {
  return (rows) => {
    values.presentIn(rows);
    return mask(rows);
  };
}

function withConstant(compiler: Compiler, comparison: Comparison, selector: Expression, constant: unknown): Condition {
  const { work } = compiler;
  const values = compiler.value(selector);
  const { relation, isStrict } = comparison;
  const holds = (value: unknown): boolean => holdsOf(comparison)(value, constant);
  const name = `script ${relation} ${isStrict} ${compiler.missingKind(selector)} ${values.id} ${nameOfConstant(work, constant)}`;
  if (isOrdering(relation) && !values.dictionary && !values.big && typeof constant !== 'bigint') {
    const numbers = values.nullable || values.dates ? coerced(values, compiler.missingKind(selector), true) : values;
    return sharedCondition(work, name, () => computing(numbers, comparedWith(numbers, relation, Number(constant))));
  }
  const ifMissing = (values.nullable || values.dictionary) && agreed(missingValuesOf(compiler, selector).map(holds));
  if (values.dictionary) {
    if (relation === '==' && isAbsent(constant))
      return ifMissing ? negation(presence(values)) : sharedCondition(work, name, () => computing(values, NEVER));
    work.facts.hasChecks ||= !isStrict && !isAbsent(constant);
    return sharedCondition(work, name, () =>
      lookedUpAmong(values, relation === '==' ? [constant] : [], (value) =>
        value === null ? ifMissing === true : holds(value),
      ),
    );
  }
  const isOtherType = values.dates || typeof constant !== (values.big ? 'bigint' : 'number');
  const isNever = isStrict ? isOtherType : relation === '==' && isAbsent(constant);
  if (!isNever && (values.dates || !isNumeric(constant))) throw new NotComputable('compares values of different types');
  return sharedCondition(work, name, () => {
    const mask = isNever ? NEVER : comparedWith(values, relation, constant);
    return (rows) => {
      const present = values.presentIn(rows);
      return ifMissing && present !== 0
        ? either(rows, mask(rows), opposite(rows, present))
        : both(rows, mask(rows), present);
    };
  });
}

function ofTwo(compiler: Compiler, { relation, isStrict }: Comparison, a: Expression, b: Expression): Condition {
  const { work } = compiler;
  const [left, right] = [compiler.value(a), compiler.value(b)];
  if (isOrdering(relation)) {
    const [x, y] = [coerced(left, compiler.missingKind(a), true), coerced(right, compiler.missingKind(b), true)];
    return sharedCondition(work, `script ${relation} ${isStrict} ${x.id} ${y.id}`, () => related(relation, x, y));
  }
  const areCodes = left.dictionary !== undefined && right.dictionary !== undefined && isStrict;
  if (!areCodes && (left.big !== right.big || [left, right].some(({ dates, dictionary }) => dates || dictionary)))
    throw new NotComputable('compares values that are not of one plain type');
  const pairs = missingValuesOf(compiler, a).flatMap((x) =>
    missingValuesOf(compiler, b).map((y) => !isStrict || x === y),
  );
  const ifBothMissing = (areCodes || (left.nullable && right.nullable)) && agreed(pairs);
  if (areCodes && !ifBothMissing) throw new NotComputable('tells null from undefined, which the kernels do not');
  return sharedCondition(work, `script ${relation} ${isStrict} ${ifBothMissing} ${left.id} ${right.id}`, () => {
    const equal = related('==', ...((areCodes ? withJointCodes([left, right]) : [left, right]) as [Operand, Operand]));
    return (rows) => {
      const [x, y] = [rows.vector(left).present, rows.vector(right).present];
      const mask = both(rows, equal(rows), both(rows, x, y));
      return ifBothMissing ? either(rows, mask, opposite(rows, either(rows, x, y))) : mask;
    };
  });
}

function scriptComparison(text: string, relation: Relation, isStrict = false): Operation<Two> {
  const comparison = { relation, isStrict };
  const holds = holdsOf(comparison);
  const negated: Spelling = {
    text: text.replace('=', '!'),

    build: (operands) => applying(NOT, [applying(operation as Operation, operands)]),
  };
  const operation: Operation<Two> = {
    name: text,
    spellings: [{ text }, ...(isOrdering(relation) ? [] : [negated])],
    reader:
      ([a, b]) =>
      (element) =>
        holds(a.read(element), b.read(element)),
    demands(operands) {
      const [, a, b] = withConstantLast(comparison, operands);
      const rules = isOrdering(relation) ? 'order' : isStrict ? 'strict' : 'loose';
      return [
        a,
        b.kind === 'constant'
          ? comparingDemand('A function', rules, [b.value])
          : relatingDemand('A function', rules, b),
      ];
    },
    condition(compiler, operands) {
      const [turned, a, b] = withConstantLast(comparison, operands);
      return b.kind === 'constant' ? withConstant(compiler, turned, a, b.value) : ofTwo(compiler, turned, a, b);
    },
    mayPass(statistics, operands) {
      const [turned, a, b] = withConstantLast(comparison, operands);
      const range = statistics.rangeOf(a);
      if (range === undefined || b.kind !== 'constant') return true;
      // In JavaScript, null counts as 0.
      return mayHold(range, turned.relation, b.value) || (range.mayBeMissing && holdsOf(turned)(null, b.value));
    },
  };
  return operation;
}

/** JavaScript's comparisons. */
export const SCRIPT_COMPARISONS: readonly Operation[] = [
  ...(['<', '<=', '>', '>=', '=='] as const).map((relation) => scriptComparison(relation, relation)),
  scriptComparison('===', '==', true),
];
