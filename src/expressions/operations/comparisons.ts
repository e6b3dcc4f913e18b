import { isDigits, plainestText } from '../../core/digits.js';
import { elementFailure, show } from '../../core/errors.js';
import { isDate } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { compareNaturally, isNumeric } from '../../core/order.js';
import { nearestNumber } from '../../exact/decimal.js';
import { withJointCodes } from '../../operands/choices.js';
import type { Mask } from '../../operands/comparisons.js';
import { among, areNumbers, comparedWith, inRange, lookedUpAmong, related, unfit } from '../../operands/comparisons.js';
import { NotComputable, nameOfConstant } from '../../operands/condition.js';
import { negation, presence, sharedCondition } from '../../operands/connectives.js';
import { both, codesInUse } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import { comparingCure } from '../../selectors/comparable.js';
import { isOrdering, RELATIONS, type Relation } from '../../selectors/relations.js';
import { originOf } from '../../selectors/selector.js';
import { type ColumnRange, mayHold } from '../column-range.js';
import type { Demand, Expression, One, Operation, Two } from '../expression.js';
import { applying, comparingDemand, relatingDemand, selectorOf } from '../expression.js';

/** What sets one test of a value apart. */
interface Test {
  readonly test: (value: unknown) => boolean;
  /** Its mask for numbers or dates, right wherever they are present. Strings and booleans are tested once for each entry. */
  mask(values: Operand): Mask;
  /** What it compares with. */
  readonly constants?: readonly unknown[];
  /** Whether some values make it throw. */
  readonly mayThrow?: boolean;
  mayHold?(range: ColumnRange | undefined): boolean;
  readonly equals?: unknown;
  /** Given if only these values pass. */
  readonly members?: readonly unknown[];
  readonly demand?: Demand | undefined;
}

/** An operation that tests the value of its operand. */
export function testing(
  name: string,
  { test, mask, constants = [], mayThrow = false, mayHold, equals, members = [], demand }: Test,
): Operation<One> {
  return {
    name,
    test,
    equals,
    demands: ([operand]) => [operand, demand],
    reader:
      ([{ read }]) =>
      (element) =>
        test(read(element)),
    condition(compiler, [operand]) {
      const { work } = compiler;
      const values = compiler.value(operand);
      work.facts.hasChecks ||= values.dictionary !== undefined && mayThrow;
      return sharedCondition(work, `${name} ${values.id} ${nameOfConstant(work, constants)}`, () => {
        if (values.dictionary) return lookedUpAmong(values, members, test);
        const passing = mask(values);
        return (rows) => both(rows, passing(rows), values.presentIn(rows));
      });
    },
    mayPass: (statistics, [operand]) => mayHold?.(statistics.rangeOf(operand)) ?? true,
  };
}

/** A date stands for its time beside a date or a number of milliseconds, and a `Decimal` for its nearest number beside a number. */
function comparedAs(value: unknown, other: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (isDigits(value)) return isNumeric(other) ? nearestNumber(value) : value;
  return isDate(value) && (typeof other === 'number' || isDate(other)) ? value.getTime() : value;
}

/** The sign of `value - constant`, or NaN where the comparison is to be false. */
function sign(value: unknown, constant: unknown, owner: string, subject: Expression): number {
  const a = comparedAs(value, constant);
  const b = comparedAs(constant, value);
  if (isNumeric(a) && isNumeric(b)) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : NaN;
  if (isAbsent(value) || isAbsent(constant)) return NaN;
  if (typeof value === typeof constant) return compareNaturally(value, constant);
  const found = `${originOf(selectorOf(subject))} ${show(value)}`;
  const cure = isDate(value) ? comparingCure('date', constant) : 'Nothing is coerced: compare values of one type.';
  throw elementFailure(
    TypeError,
    'VALUE_TYPE',
    (where) => `${owner} compares with ${show(constant)}, but ${found}${where}. ${cure}`,
  );
}

/** One form for a bigint and the number that equals it, and for `Decimal`s that are equal. */
function equalityKey(value: unknown): unknown {
  if (typeof value === 'object' && isDigits(value)) return `\0${plainestText(value)}`;
  return typeof value === 'bigint' && Number.isFinite(Number(value)) && BigInt(Number(value)) === value
    ? Number(value)
    : value;
}

function equals(value: unknown, constant: unknown): boolean {
  return equalityKey(comparedAs(value, constant)) === equalityKey(comparedAs(constant, value));
}

/** Whether two values stand in a relation. Nothing is coerced, and a missing value stands in none. */
function holding(relation: Relation, subject: Expression): (a: unknown, b: unknown) => boolean {
  const { name, holds } = RELATIONS[relation];
  if (isOrdering(relation)) return (a, b) => holds(sign(a, b, name, subject), 0);
  return (a, b) => !isAbsent(a) && !isAbsent(b) && equals(a, b) === (relation === '==');
}

/** A relation between a value and a constant. */
export function comparingWith(relation: Relation, subject: Expression, constant: unknown): Expression {
  const holds = holding(relation, subject);
  const operation = testing(RELATIONS[relation].name, {
    test: (value) => holds(value, constant),
    mask: (values) => comparedWith(values, relation, constant),
    constants: [constant],
    mayThrow: isOrdering(relation),
    mayHold: (range) => mayHold(range, relation, constant),
    equals: relation === '==' ? constant : undefined,
    members: relation === '==' ? [constant] : [],
    // An order between values of different types is an error of its own, which names the row.
    demand: !isOrdering(relation)
      ? comparingDemand(RELATIONS[relation].name, 'exact', [constant])
      : isDate(constant)
        ? { kind: 'need', need: 'clock' }
        : undefined,
  });
  return applying(operation, [subject]);
}

/** A relation between the values of two operands. */
export function relating(relation: Relation): Operation<Two> {
  const { name } = RELATIONS[relation];
  return {
    name,
    demands: ([subject, other]) => [
      subject,
      isOrdering(relation)
        ? undefined
        : other.kind === 'constant'
          ? comparingDemand(name, 'exact', [other.value])
          : relatingDemand(name, 'exact', other),
    ],
    reader([subject, other]) {
      const holds = holding(relation, subject);
      return (element) => {
        const value = subject.read(element);
        // A field that holds functions is compared with this one, which is then no selector.
        const isCompared = typeof value === 'function' || (isAbsent(value) && other.kind === 'function');
        return holds(value, isCompared ? other.read : other.read(element));
      };
    },
    condition(compiler, [a, b]) {
      const [left, right] = [compiler.value(a), compiler.value(b)];
      const areCodes = left.dictionary !== undefined && right.dictionary !== undefined && !isOrdering(relation);
      if (!areCodes && (left.dictionary || right.dictionary || (left.dates && right.big) || (left.big && right.dates)))
        throw new NotComputable('orders values that are not numbers or dates');
      return sharedCondition(left.work, `${name} ${left.id} with ${right.id}`, () => {
        const [x = left, y = right] = areCodes ? withJointCodes([left, right]) : [];
        const mask = related(relation, x, y);
        const presentIn = (rows: Rows, values: Operand): number =>
          areCodes ? codesInUse(rows, values) : rows.vector(values).present;
        return (rows) => both(rows, mask(rows), both(rows, presentIn(rows, left), presentIn(rows, right)));
      });
    },
  };
}

/** The test that a value lies from `low` to `high`. */
export function lyingBetween(subject: Expression, low: unknown, high: unknown): Expression {
  const name = 'between';
  const operation = testing(name, {
    test: (value) => sign(value, low, name, subject) >= 0 && sign(value, high, name, subject) <= 0,
    mask: (values) => inRange(values, low, high),
    constants: [low, high],
    mayThrow: true,
    mayHold: (range) => mayHold(range, '>=', low) && mayHold(range, '<=', high),
  });
  return applying(operation, [subject]);
}

/** The test that a value is present and in a list. */
export function membership(list: readonly unknown[]): Operation<One> {
  const members = new Set(list.map(equalityKey));
  const instants = new Set(
    list.flatMap((value) => (isDate(value) || typeof value === 'number' ? [Number(value)] : [])),
  );
  const has = (value: unknown): boolean =>
    isDate(value)
      ? instants.has(value.getTime())
      : members.has(equalityKey(value)) ||
        (isDigits(value) && members.has(nearestNumber(value))) ||
        (typeof value === 'number' && instants.has(value));
  return testing('isIn', {
    test: (value) => !isAbsent(value) && has(value),
    mask: (values) => among(values, list),
    constants: [list],
    members: list,
    demand: comparingDemand('isIn', 'exact', list),
    mayHold: (range) => list.some((value) => mayHold(range, '==', value)),
  });
}

/** The test that a boolean field is true. */
export function truthOf(name: string): Operation<One> {
  const test = (value: unknown): boolean => {
    if (typeof value === 'boolean' || isAbsent(value)) return value === true;
    const cure = `Compare it, as in neq('${name}', 0).`;
    throw elementFailure(
      TypeError,
      'VALUE_TYPE',
      (where) =>
        `A field that stands as a predicate must hold booleans, but ${originOf(name)} ${show(value)}${where}. ${cure}`,
    );
  };
  return testing('isTrue', {
    test,
    mask: (values) => unfit(values, 'A field of numbers stands as a predicate.'),
    mayThrow: true,
  });
}

/** The test that a value is a bigint, a `Decimal`, or a number other than NaN. */
export const IS_NUMBER: Operation<One> = /* @__PURE__ */ testing('isNumber', {
  test: (value) => (isNumeric(value) && !Number.isNaN(value)) || isDigits(value),
  mask: areNumbers,
  demand: { kind: 'type test' },
});

/** The test that a value is missing. */
export const IS_MISSING: Operation<One> = {
  name: 'isMissing',
  test: isAbsent,
  takesAbsentFields: true,
  reader:
    ([{ read }]) =>
    (element) =>
      isAbsent(read(element)),
  condition: (compiler, [operand]) =>
    compiler.lacks(operand) ? { name: 'true', mask: () => 0 } : negation(presence(compiler.value(operand))),
  mayPass: (statistics, [operand]) => statistics.rangeOf(operand)?.mayBeMissing ?? true,
};
