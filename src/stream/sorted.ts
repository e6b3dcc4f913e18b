// The operation `sorted`. Columns are sorted by the kernels and handed on as columns, so that no row is made.

import { TopKSelector } from '../collectors/extremes/top-k-list.js';
import { allRowNumbers, allRows, allValues } from '../collectors/ordering/gathering.js';
import { firstSorted } from '../collectors/ordering/ordering.js';
import type { Frame } from '../columns/frame.js';
import { pickedFrame } from '../columns/picked.js';
import { watchHeap } from '../core/heap-guard.js';
import type { Routine } from '../core/routine.js';
import { type Compare, comparatorOf, orderingOf } from '../expressions/comparators.js';
import { type FieldUse, unite } from '../expressions/expression.js';
import { visibleAmong } from '../expressions/field-use.js';
import { using } from '../plan/usage.js';
import { unlessFallback } from '../run/compile-job.js';
import type { Gathering, Reach, StreamOperation } from '../run/pipeline.js';
import { END, PAUSE } from '../run/reading.js';
import type { FrameRange } from '../run/split.js';
import { standInOf } from '../runtime/facts.js';
import { Workspace } from '../runtime/workspace.js';
import { type SortColumn, sortedRows } from '../sort/keys.js';
import { noRoomToSort } from '../sort/permutation.js';
import { Scope } from '../steps/scope.js';
import { sortColumns } from '../steps/sort-keys.js';
import { arenaMachine, privateMachine } from '../wasm/loader.js';

/** Keeping more of the best than this takes longer than sorting them all. */
const MOST_KEPT = 2 ** 16;
const ON_THIS_THREAD = 'The operation sorted orders the rows on the calling thread.';

/** The rows of a frame at some positions, with the columns that are read of them. */
function* rowsAt(frame: Frame, positions: Int32Array, fields: readonly FieldUse[]): Routine<Frame> {
  try {
    return yield* pickedFrame(frame, positions, visibleAmong(fields));
  } catch (error) {
    throw error instanceof RangeError && !('code' in error) ? noRoomToSort(positions.length, error) : error;
  }
}

/** The sort of some rows of a frame, if the kernels compute all its keys. */
function sortOf(
  comparator: Compare<unknown>,
  { frame, start, size }: FrameRange,
  { before, most, fields }: Reach,
): Gathering | undefined {
  const work = new Workspace(frame, before.standIns);
  const columns = unlessFallback(() => sortColumns(Scope.of(work), comparator, 'sorted'));
  const machine = [...work.facts.columns.values()].some(({ series }) => series.inArena)
    ? arenaMachine()
    : privateMachine();
  if (columns === undefined || work.facts.calls.length > 0 || typeof machine === 'string') return undefined;
  function* finish(): Routine<Frame> {
    let positions: Int32Array;
    try {
      positions = yield* (yield* sortedRows(work, columns as SortColumn[], start, size)).rows(most);
    } finally {
      work.freeAll();
    }
    return yield* rowsAt(frame, start === 0 ? positions : positions.map((row) => start + row), fields);
  }
  work.machine = machine;
  return { finish, reason: ON_THIS_THREAD };
}

/** How the elements that reach a sort are made a frame, which is then sorted. */
function framing(operation: StreamOperation, { before, fields: later }: Reach): Gathering | undefined {
  const { source, operations } = before;
  const fields = unite(operation.fields, later);
  const framed = { repeated: [operation], reason: ON_THIS_THREAD };
  if (operations.some(({ transforms }) => transforms) || !(source.range || source.isFile))
    return { ...framed, collector: allValues() };
  if (source.range === undefined) return { ...framed, collector: allRows(visibleAmong(fields), fields) };
  const { frame } = source.range;
  function* finish(found: unknown): Routine<Frame> {
    const numbers = (found as Frame).columns[0]?.stored?.values as Float64Array;
    return yield* rowsAt(frame, new Int32Array(numbers), fields);
  }
  return {
    ...framed,
    collector: frame.isTable ? allRowNumbers() : allValues(),
    finish: frame.isTable ? finish : undefined,
  };
}

/** Gives the elements in order, stably, once all have come. */
export function sorted(order: unknown): StreamOperation {
  const comparator = comparatorOf(order, 'the comparator of sorted');
  const operation: StreamOperation = {
    name: 'sorted',
    argument: comparator,
    fields: using({ ranksBy: comparator }).fields,
    gather(reach) {
      const { source, operations, standIns } = reach.before;
      if (reach.most <= MOST_KEPT) return { collector: firstSorted(reach.most, comparator), isBounded: true };
      // Positions have 32 bits.
      if (orderingOf(standInOf(comparator, standIns)).keys === undefined || (source.range?.end ?? 0) >= 2 ** 31)
        return undefined;
      return source.range && operations.length === 0
        ? sortOf(comparator, source.range, reach)
        : framing(operation, reach);
    },
    apply(upstream, reading, most) {
      let elements: unknown[] = [];
      let position = -1;
      return () => {
        while (position < 0) {
          const element = upstream();
          if (element === PAUSE) return PAUSE;
          if (element !== END) watchHeap(elements.push(element), 'sorted');
          else {
            reading.row = undefined;
            elements = firstInOrder(elements, comparator, most);
            position = 0;
          }
        }
        if (position === elements.length) return END;
        return reading.isAtBorder() ? PAUSE : elements[position++];
      };
    },
  };
  return operation;
}

/** At least the first `most` of some elements, in a stable order. It may sort them in place. */
function firstInOrder(elements: unknown[], comparator: Compare<unknown>, most: number): unknown[] {
  if (8 * most > elements.length && !elements.includes(undefined)) return elements.sort(comparator);
  // Positions are sorted, as Array's sort puts undefined last without asking the comparator.
  const selector = new TopKSelector<number>(most, (a, b) => comparator(elements[a], elements[b]));
  const list = selector.empty();
  for (let position = 0; position < elements.length; position++) selector.offer(list, position);
  return selector.best(list).map((position) => elements[position]);
}
