import { columnOfLog } from '../../columns/log-column.js';
import { sortNumbers } from '../../columns/sort-numbers.js';
import type { TypedArray } from '../../columns/storage.js';
import { Lane } from '../../columns/storage.js';
import { ValueLog } from '../../columns/value-log.js';
import type { Codec } from '../../core/codec.js';
import { anyValue } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { listBy } from '../../core/list-by.js';
import { complete, type Routine } from '../../core/routine.js';
import type { Fold } from '../../engine/definition.js';
import { builtIn, characteristicsOf, define, finishingBy } from '../../engine/definition.js';
import { KeyStep } from '../../engine/groups/key-step.js';
import { logStep } from '../../engine/log-step.js';
import type { Scope } from '../../engine/scope.js';
import { sortColumns } from '../../engine/sort-keys.js';
import type { Step } from '../../engine/step.js';
import { feeding, fork, reshaped } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import type { Compare } from '../../expressions/comparators.js';
import { orderingOf } from '../../expressions/comparators.js';
import { ELEMENT } from '../../expressions/expression.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../operands/rows.js';
import { boundAt, boundsOf, MIN } from '../../operands/tile-report.js';
import { identity } from '../../selectors/selector.js';
import type { TopKList } from '../extremes/top-k-list.js';
import { TopKSelector } from '../extremes/top-k-list.js';
import { bestElementsStep } from '../extremes/top-k-step.js';

// The collectors that stand for sorted and distinct where those can run on the kernels. Each gives a source for the
// operations that follow. They are not public, and their state is never saved.

/** Sorts stably, in place if it can. */
export function sortAll(elements: unknown[], comparator: Compare<unknown>): unknown[] {
  if (!elements.includes(undefined)) return elements.sort(comparator);
  // Array's sort puts undefined last without asking the comparator.
  const order = [...elements.keys()].sort((a, b) => comparator(elements[a], elements[b]));
  return order.map((position) => elements[position]);
}

/** `step`, unless a key is missing that nothing places. The four functions then do with it what the operation does. */
function refusingMissing<A>(step: Step<A>, keys: readonly Operand[]): Step<A> {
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

/** The operand of elements that are plain numbers or bigints. */
function numbersIn(scope: Scope, operation: string): Operand {
  const operand = scope.kernelOperand(identity);
  if (operand !== undefined && !operand.dictionary && !operand.dates) return operand;
  throw new Fallback(`${operation} is given elements that are not numbers.`);
}

/** Elements that came one by one, or else numbers from the kernels. */
type Gathered = (unknown[] | ValueLog)[];

const gathering = {
  supplier: (): Gathered => [[]],
  accumulator(parts: Gathered, element: unknown): void {
    if (!Array.isArray(parts.at(-1))) parts.push([]);
    (parts.at(-1) as unknown[]).push(element);
  },
  combiner(left: Gathered, right: Gathered): Gathered {
    for (const part of right) left.push(part);
    return left;
  },
  usage: /* @__PURE__ */ using({ keepsElements: true }),
  codec: anyValue as Codec<Gathered>,
};

/** All that was gathered: in a typed array if it came from the kernels, and one holds it. */
function* joinedParts(parts: Gathered): Routine<TypedArray | unknown[]> {
  const logs = parts.filter((part) => part instanceof ValueLog);
  const column = yield* columnOfLog(new ValueLog().append(logs.flatMap(({ stretches }) => stretches)), undefined);
  if (ArrayBuffer.isView(column) && parts.every((part) => part instanceof ValueLog || part.length === 0)) return column;
  return parts.flatMap((part) => (part instanceof ValueLog ? [...complete(columnOfLog(part, undefined))] : part));
}

/** The elements of `sorted(comparator)`, where they are numbers. */
export function allSorted(comparator: Compare<unknown>): Collector<unknown, unknown, TypedArray | unknown[]> {
  const { keys } = orderingOf(comparator);
  const compile = (scope: Scope): Step<Gathered> => {
    const operand = numbersIn(scope, 'sorted');
    const columns = sortColumns(scope, comparator, 'sorted');
    if (columns.length !== 1 || columns[0]?.operand !== operand)
      throw new Fallback('sorted orders its elements by a key.');
    return refusingMissing(
      reshaped(logStep(scope, operand), (log) => [log]),
      [operand],
    );
  };
  function* finish(parts: Gathered): Routine<TypedArray | unknown[]> {
    const elements = yield* joinedParts(parts);
    if (Array.isArray(elements)) return sortAll(elements, comparator);
    yield* sortNumbers(elements);
    return keys?.[0]?.descending ? elements.reverse() : elements;
  }
  return builtIn<unknown, Gathered, TypedArray | unknown[]>({
    ...gathering,
    plan: { factory: 'allSorted', args: [comparator] },
    characteristics: characteristicsOf(),
    compile,
    ...finishingBy(finish),
  });
}

/** The elements of `distinct()`, where they are the numbers of one column. */
export function allDistinct(): Collector<unknown, unknown, unknown[]> {
  const compile = (scope: Scope): Step<Gathered> => {
    const operand = numbersIn(scope, 'distinct');
    // The kernels keep 0 and -0 apart, as whichever comes first must stay.
    const groups = new KeyStep(scope, [operand], fork([]), true);
    const step = reshaped(groups, ({ size }): Gathered => {
      const keys = listBy(size, (id) => groups.keyOf(id, 0));
      const secondZero = keys.indexOf(0, keys.indexOf(0) + 1);
      if (secondZero > 0) keys.splice(secondZero, 1);
      return [keys];
    });
    return operand.nullable && scope.missingKind(ELEMENT) !== 'null' ? refusingMissing(step, [operand]) : step;
  };
  return define('allDistinct', [], { ...gathering, compile }, ([keys]) => keys as unknown[]);
}
