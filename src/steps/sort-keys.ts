import { Fallback } from '../core/fallback.js';
import { type Compare, orderingOf, type SortKey } from '../expressions/comparators.js';
import { ELEMENT, type Expression } from '../expressions/expression.js';
import { functionsAmong } from '../expressions/field-use.js';
import { readComparator } from '../expressions/functions/read-comparator.js';
import type { Obstacle } from '../expressions/functions/syntax.js';
import { planOf } from '../expressions/plan.js';
import type { Operand } from '../operands/operand.js';
import { standInOf } from '../runtime/facts.js';
import type { SortColumn } from '../sort/keys.js';
import { adviceOn } from './advice.js';
import type { Scope } from './scope.js';

function keyOperand(scope: Scope, { path, family }: SortKey, owner: string): Operand {
  const [selector = ELEMENT, ...further] = path;
  if (further.length > 0) throw new Fallback(`The comparator of ${owner} reads a key of a key.`);
  const operand =
    family === 'Exact' ? scope.kernelOperand(selector) : scope.numbers(selector, family, `comparing${family}`);
  if (operand !== undefined) return operand.finer ?? operand;
  throw new Fallback(
    `The key of ${owner}'s comparator is a function that must be called, and may give anything. Use a field name, a formula, or comparingDouble.`,
  );
}

/** The keys of a comparator, of which there is at least one. */
export function sortColumns(scope: Scope, comparator: Compare<unknown>, owner: string): SortColumn[] {
  const own = standInOf(comparator, scope.work.standIns);
  const { keys } = orderingOf(own);
  if (keys === undefined) {
    const obstacle = planOf(own) ? undefined : (readComparator(own).keys as Obstacle);
    const why = obstacle ? adviceOn(obstacle, scope.work.standIns, false) : 'It has a part that is not read.';
    throw new Fallback(
      `The comparator of ${owner} is called. ${why} A comparator that is built with comparing and field names is not.`,
    );
  }
  return keys.map((key) => ({
    operand: keyOperand(scope, key, owner),
    descending: key.descending,
    missing: key.missing,
  }));
}

/** Whether one number decides the order, and rows without it are skipped. */
export function isSimple([first, second]: readonly SortColumn[]): boolean {
  return (
    first !== undefined &&
    second === undefined &&
    !first.operand.dictionary &&
    !(first.missing && first.operand.nullable)
  );
}

/** An element's keys under a comparator, whose types tell whether it can be compared with another element. No user's function is called. */
export function keyTypesOf(comparator: Compare<unknown>, element: unknown): unknown[] {
  const isPure = ({ fields }: Expression): boolean => functionsAmong(fields).every(({ formula }) => 'kind' in formula);
  return (orderingOf(comparator).keys ?? []).flatMap(({ path }) => {
    try {
      return path.every(isPure) ? [path.reduce((value, { read }) => read(value), element)] : [];
    } catch {
      // A key that only breaks ties need not be readable.
      return [];
    }
  });
}
