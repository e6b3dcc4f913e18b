import { LogCursor, type ValueLog } from '../../columns/value-log.js';
import { failure, show } from '../../core/errors.js';
import { listBy } from '../../core/list-by.js';
import type { Routine } from '../../core/routine.js';
import { fieldNamedBy } from '../../expressions/plan.js';
import type { WindowInput } from '../../plan/windows.js';
import { originOf } from '../../selectors/selector.js';
import { doublesOf, isOfDoubles } from './logs.js';
import { eachRun, type Runs } from './per-element.js';

type Time = number | bigint;

function disorder({ selector, owner }: WindowInput, row: number, time: Time | null, before: Time | undefined): Error {
  const found = `${originOf(selector)} ${show(time)} in row ${row}`;
  const name = fieldNamedBy(selector);
  if (time === null || Number.isNaN(time))
    return failure(
      TypeError,
      'MISSING_VALUE',
      `${owner} needs a time for each element, but ${found}. Filter such rows out first.`,
    );
  const order = name === undefined ? 'comparing(…)' : `comparing(${show(name)})`;
  return failure(
    RangeError,
    'VALUE_RANGE',
    `${owner} needs times in order, but ${found}, after ${show(before)}. Put sorted(${order}) before it.`,
  );
}

/** Whether a time is greater than another less a span. Bigints are not rounded. */
function isWithin(earlier: Time, time: Time, span: number): boolean {
  return typeof earlier === 'bigint' && typeof time === 'bigint'
    ? time - earlier < span
    : earlier > Number(time) - span;
}

/** The last element before the window that ends at a row, if the times are in order. */
export function beforeSpan(log: ValueLog, row: number, span: number): number {
  const cursor = new LogCursor(log);
  let [before, within] = [0, row];
  for (const time = cursor.at(row) as Time; within - before > 1; ) {
    const middle = Math.floor((before + within) / 2);
    if (isWithin(cursor.at(middle) as Time, time, span)) within = middle;
    else before = middle;
  }
  return before;
}

/** For each element, the first of its group whose time is greater than its own less `span`. Throws where times fall or are missing. */
export function* spanStarts(runs: Runs, input: WindowInput, span: number): Routine<Int32Array> {
  const log = runs.logOf(input);
  const cursor = new LogCursor(log);
  const { values, present } = doublesOf(log);
  const exact = isOfDoubles(log) ? undefined : listBy(log.length, (row) => cursor.at(row) as Time);
  const starts = new Int32Array(runs.length);
  yield* eachRun(runs, (start, _, from, to) => {
    let first = from === start ? start : (starts[from - 1] as number);
    for (let row = from; row < to; row++) {
      const before = row === start ? row : row - 1;
      const rises = exact
        ? (exact[row] as Time) >= (exact[before] as Time)
        : (values[row] as number) >= (values[before] as number);
      if (present[row] === 0 || !rises)
        throw disorder(input, runs.rowOf(row), cursor.at(row) as Time | null, cursor.at(before) as Time);
      if (exact) while (first < row && !isWithin(exact[first] as Time, exact[row] as Time, span)) first++;
      else while (first < row && !((values[first] as number) > (values[row] as number) - span)) first++;
      starts[row] = first;
    }
  });
  return starts;
}
