import { linksOf, type Plan, planOf } from '../../core/plan.js';
import { isIn, valueTestOf } from '../../selectors/predicates.js';
import { identity } from '../../selectors/selector.js';
import type { Rows } from '../rows.js';
import { withJointCodes } from './choices.js';
import { comparedWith, lookedUp, related } from './comparisons.js';
import { type Compiler, type Condition, NotComputable, nameOfConstant } from './compiler.js';
import { connected, negation, presence, sharedCondition } from './connectives.js';
import { both, codesInUse } from './masks.js';
import type { Operand } from './operand.js';
import { scriptComparison } from './script-comparisons.js';

const RELATING = ['gt', 'gte', 'lt', 'lte', 'eq', 'neq'];
/** The tests that throw for no value. */
const HARMLESS = ['eq', 'neq', 'isIn', 'isNumber'];

/** Whether a selector with this plan gives only `true` and `false`. */
export function givesBooleans(selector: unknown): boolean {
  const plan = planOf(selector);
  if (plan === undefined) return false;
  if (plan.factory === 'logical') return plan.args[0] !== '??' && plan.args.slice(1).every(givesBooleans);
  return (
    ['and', 'or', 'not', 'compares', ...RELATING].includes(plan.factory) ||
    valueTestOf(selector as object) !== undefined
  );
}

/** The condition that values are truthy. */
export function truthiness(values: Operand): Condition {
  return sharedCondition(values.work, `truthy ${values.id}`, () => {
    if (values.dictionary) return lookedUp(values, Boolean);
    if (values.dates) return presence(values).mask;
    const [isNumber, isNotZero] = [comparedWith(values, 'isNumber', []), comparedWith(values, 'neq', [0])];
    return (rows) => both(rows, both(rows, isNumber(rows), isNotZero(rows)), rows.vector(values).present);
  });
}

function testing(values: Operand, { factory, args }: Plan, test: (value: unknown) => boolean): Condition {
  const { work } = values;
  if (factory === 'isMissing') return negation(presence(values));
  const constants = args.slice(1);
  work.hasChecks ||= values.dictionary !== undefined && !HARMLESS.includes(factory);
  return sharedCondition(work, `${factory} ${values.id} ${nameOfConstant(work, constants)}`, () => {
    if (values.dictionary) return lookedUp(values, test);
    const mask = comparedWith(values, factory, constants);
    return (rows) => both(rows, mask(rows), rows.vector(values).present);
  });
}

/** `gt` or one of its kin, of two selectors. */
function relating(factory: string, left: Operand, right: Operand): Condition {
  const areCodes = left.dictionary !== undefined && right.dictionary !== undefined && factory.endsWith('eq');
  if (!areCodes && (left.dictionary || right.dictionary || (left.dates && right.big) || (left.big && right.dates)))
    throw new NotComputable('orders values that are not numbers or dates');
  return sharedCondition(left.work, `${factory} ${left.id} with ${right.id}`, () => {
    const mask = related(
      factory,
      ...((areCodes ? withJointCodes([left, right]) : [left, right]) as [Operand, Operand]),
    );
    const presentIn = (rows: Rows, values: Operand): number =>
      areCodes ? codesInUse(rows, values) : rows.vector(values).present;
    return (rows) => both(rows, mask(rows), both(rows, presentIn(rows, left), presentIn(rows, right)));
  });
}

/** The field and the constant of an `eq` that `isIn` would treat alike. */
function equalityIn(predicate: unknown): readonly [field: unknown, constant: number | string] | undefined {
  const { factory, args: [field, constant] = [] } = planOf(predicate) ?? {};
  const isPlain = typeof constant === 'string' || Number.isFinite(constant);
  return factory === 'eq' && isPlain && (typeof field === 'string' || field === identity)
    ? [field, constant as number | string]
    : undefined;
}

/** The parts of an `or`, where each run of `eq` on one field is one `isIn`, which reads the field once. */
function withMemberships(parts: readonly unknown[]): unknown[] {
  const equalities = parts.map(equalityIn);
  const joined: unknown[] = [];
  for (let start = 0, end = 1; start < parts.length; start = end++) {
    const field = equalities[start]?.[0];
    while (field !== undefined && equalities[end]?.[0] === field) end++;
    const constants = equalities.slice(start, end).map((equality) => equality?.[1]);
    joined.push(constants.length === 1 ? parts[start] : isIn(field as never, constants));
  }
  return joined;
}

/** Compiles one of the library's selectors as a predicate. Throws `NotComputable` if it must be called. */
export function conditionOf(compiler: Compiler, predicate: unknown, place: string): Condition {
  const plan = planOf(predicate) as Plan;
  const { factory, args } = plan;
  const [a, b, c] = args;
  if (factory === 'not') return negation(compiler.condition(a, place));
  if (factory === 'and') return connected(compiler, true, linksOf(plan), place);
  if (factory === 'or') return connected(compiler, false, withMemberships(linksOf(plan)), place);
  if (factory === 'logical' && a !== '??') return connected(compiler, a === '&&', [b, c], place);
  if (factory === 'compares') return scriptComparison(compiler, a as string, b, c);
  if (factory === 'isMissing' && compiler.lacks(a)) return { name: 'true', mask: () => 0 };
  const valueTest = valueTestOf(predicate as object);
  if (valueTest !== undefined) return testing(compiler.value(valueTest.selector), plan, valueTest.test);
  if (RELATING.includes(factory)) return relating(factory, compiler.value(a), compiler.value(b));
  return truthiness(compiler.value(predicate));
}
