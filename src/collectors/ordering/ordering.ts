// The collectors that stand for sorted and distinct where those can run on the kernels. Each gives a source for the
// operations that follow. They are not public, and their state is never saved.

import { anyValue, type Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { listBy } from '../../core/list-by.js';
import type { Compare } from '../../expressions/comparators.js';
import { ELEMENT } from '../../expressions/expression.js';
import { Lane } from '../../memory/storage.js';
import type { Operand } from '../../operands/operand.js';
import { type Definition, define, definitionOf, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Rows } from '../../runtime/rows.js';
import { boundAt, boundsOf, MIN } from '../../runtime/tile-report.js';
import { identity } from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { Scope } from '../../steps/scope.js';
import { sortColumns } from '../../steps/sort-keys.js';
import { feeding, fork, reshaped, type Step } from '../../steps/step.js';
import { toList } from '../containers/collections.js';
import { type TopKList, TopKSelector } from '../extremes/top-k-list.js';
import { bestElementsStep } from '../extremes/top-k-step.js';

/** `step`, but it throws a `Fallback` at a missing key that the comparator does not place. The operation itself then handles that key. */
export function refusingMissing<A>(step: Step<A>, keys: readonly Operand[]): Step<A> {
  for (const { work } of keys) work.facts.mayRefuse = true;
  return feeding(step, (rows) => {
    for (const key of keys) {
      const isMissing = key.dictionary ? hasMissingCode(rows, key) : rows.having(key).count < rows.count;
      if (isMissing) throw new Fallback('A value to be ordered is missing.');
    }
    step.fold(rows);
  });
}

function hasMissingCode(rows: Rows, key: Operand): boolean {
  const { machine, count } = rows;
  return (
    count > 0 && boundAt(machine, Lane.I32, boundsOf(machine, Lane.I32, rows.vector(key).address, count) + MIN) === 0
  );
}

/** The first `count` elements of `sorted(comparator)`. */
export function firstSorted(count: number, comparator: Compare<unknown>): Collector<unknown, unknown, unknown[]> {
  // Boxes let the comparator see undefined.
  const lists = new TopKSelector<[unknown]>(count, ([a], [b]) => comparator(a, b));
  const fold: Fold<TopKList<[unknown]>> = {
    supplier: lists.empty,
    accumulator: (list, element) => lists.offer(list, [element]),
    combiner: lists.merge,
    usage: using({ ranksBy: comparator, picksElements: true, takes: { count, greatest: false } }),
    codec: anyValue as Codec<TopKList<[unknown]>>,
    compile(scope) {
      const columns = sortColumns(scope, comparator, 'sorted');
      const step = reshaped(bestElementsStep(scope, columns, false, count, 'sorted'), (best) => ({
        items: best.map((element): [unknown] => [element]),
        settled: best.length,
      }));
      return refusingMissing(
        step,
        columns.flatMap(({ operand, missing }) => (missing ? [] : [operand])),
      );
    },
  };
  return define('firstSorted', [count, comparator], fold, (list) => lists.best(list).map(([element]) => element));
}

/** The elements of `distinct()`, where they are the numbers of one column. */
export function allDistinct(): Collector<unknown, unknown, unknown[]> {
  const compile = (scope: Scope): Step<unknown[]> => {
    const operand = scope.kernelOperand(identity);
    if (operand === undefined || operand.dictionary || operand.dates)
      throw new Fallback('distinct is given elements that are not numbers.');
    // The kernels keep 0 and -0 apart, as whichever comes first must stay.
    const groups = new GroupStep(scope, [operand], fork([]), true);
    const step = reshaped(groups, ({ size }) => {
      const keys = listBy(size, (id) => groups.keyOf(id, 0));
      const secondZero = keys.indexOf(0, keys.indexOf(0) + 1);
      if (secondZero > 0) keys.splice(secondZero, 1);
      return keys;
    });
    return operand.nullable && scope.missingKind(ELEMENT) !== 'null' ? refusingMissing(step, [operand]) : step;
  };
  // It runs only on the kernels, as the operation itself is run where they give up.
  const fold = {
    ...(definitionOf(toList(), '') as Definition<unknown[]>),
    usage: using({ keepsElements: true }),
    compile,
  };
  return define('allDistinct', [], fold, (keys) => keys);
}
