// Whole logs and columns, in other orders.

import { seriesOf } from '../../columns/frame.js';
import { columnOfLog } from '../../columns/log-column.js';
import type { Series } from '../../columns/series.js';
import { LogCursor, readDoubles, type Stretch, ValueLog } from '../../columns/value-log.js';
import { lowerBound } from '../../core/lower-bound.js';
import { inBatches, inParts, type Routine } from '../../core/routine.js';
import { countIds, gather, scatter, scatterMask } from '../../memory/moving-values.js';
import { type Storage, storageNamed, type TypedArray, typedArrayName } from '../../memory/storage.js';

/** Doubles, and a mask that is zero where one is missing. */
export interface Doubles {
  readonly values: Float64Array;
  readonly present: Uint8Array;
}

/** A log of numbers as doubles, which must not be changed. A bigint that none holds becomes NaN. */
export function doublesOf(log: ValueLog): Doubles {
  const [{ length }, only] = [log, wholeOf(log)];
  const present = new Uint8Array(length);
  if (only?.values instanceof Float64Array) {
    if (only.present === undefined) present.fill(0xff);
    else present.set((only.present as Uint8Array).subarray(0, length));
    return { values: only.values, present };
  }
  const values = new Float64Array(length);
  readDoubles(new LogCursor(log), 0, values, present);
  return { values, present };
}

/** Whether doubles hold the values of a log, and order them as they are ordered. */
export function isOfDoubles({ stretches }: ValueLog): boolean {
  const isSafe = ({ values, present }: Stretch): boolean =>
    typeof values[0] === 'number' ||
    (values as BigInt64Array).every((value, i) => present?.[i] === 0 || Number.isSafeInteger(Number(value)));
  const dates = !stretches[0]?.type?.dates;
  return stretches.every((each) => each.type && !each.type.dictionary && !each.type.dates === dates && isSafe(each));
}

/** The one stretch of a log, if it has no gaps in memory. The parts of a shared column that workers have folded lie end to end. */
function wholeOf({ stretches, length }: ValueLog): Stretch | undefined {
  const [first] = stretches;
  if (stretches.length === 1) return first;
  if (first?.type === undefined) return undefined;
  const { buffer, byteOffset, BYTES_PER_ELEMENT } = first.values as TypedArray;
  let end = byteOffset;
  for (const { values, present, type } of stretches) {
    const view = values as TypedArray;
    if (present || type !== first.type || view.buffer !== buffer || view.byteOffset !== end) return undefined;
    end += BYTES_PER_ELEMENT * view.length;
  }
  return {
    ...first,
    values: new (storageNamed(typedArrayName(first.values)) as Storage).array(buffer, byteOffset, length),
  };
}

/** A log with each value moved to its place. */
export function* rearranged(log: ValueLog, places: Int32Array): Routine<ValueLog> {
  const { stretches, length } = log;
  const [first] = stretches;
  const storage = storageNamed(typedArrayName(first?.values));
  const isAlike = ({ type, values }: Stretch): boolean =>
    typedArrayName(values) === storage?.name &&
    type?.big === first?.type?.big &&
    type?.dictionary === first?.type?.dictionary &&
    !type?.dates === !first?.type?.dates;
  if (first?.type === undefined || storage === undefined || !stretches.every(isAlike)) {
    const [items, cursor, moved] = [new Array<unknown>(length), new LogCursor(log), new ValueLog()];
    yield* inBatches(length, (start, end) => {
      for (let row = start; row < end; row++) items[places[row] as number] = cursor.at(row);
    });
    yield* inBatches(length, (start, end) => {
      for (let row = start; row < end; row++) moved.push(items[row]);
    });
    return moved;
  }
  const values = new storage.array(length);
  const present = stretches.some((stretch) => stretch.present) ? new Uint8Array(length).fill(0xff) : undefined;
  let start = 0;
  for (const stretch of stretches) {
    const own = places.subarray(start, start + stretch.values.length);
    yield* inParts(own.length, (from, to) =>
      scatter((stretch.values as TypedArray).subarray(from, to), own.subarray(from, to), values),
    );
    if (present && stretch.present) scatterMask(stretch.present, own, present);
    start += own.length;
  }
  return new ValueLog().append([{ values, present, type: first.type, isOwn: true }]);
}

/** The values in some rows, which are in order, of a log that the kernels made. */
export function rowsOfLog({ stretches }: ValueLog, rows: Int32Array): ValueLog {
  let end = 0;
  const picks = stretches.map(({ values, present, type }) => {
    const start = end;
    end += values.length;
    const positions = rows.slice(lowerBound(rows, start), lowerBound(rows, end));
    for (let i = 0; start > 0 && i < positions.length; i++) (positions[i] as number) -= start;
    const pick = (from: TypedArray): TypedArray => {
      const to = new (storageNamed(typedArrayName(from)) as Storage).array(positions.length);
      gather(from, positions, to);
      return to;
    };
    return {
      values: pick(values as TypedArray),
      present: present && (pick(present as TypedArray) as Int32Array),
      type,
    };
  });
  return new ValueLog().append(picks.filter(({ values }) => values.length > 0) as Stretch[]);
}

/** Whether a log has plain numbers, and no dates or bigints. */
export function isOfNumbers({ stretches }: ValueLog): boolean {
  return stretches.every(({ type }) => type && !type.big && !type.dates && !type.dictionary);
}

/** The values of a log as a series that is only to be read, as it may be the log's own or the source's. */
export function* seriesOfLog(log: ValueLog): Routine<Series> {
  const whole = wholeOf(log);
  const joined = whole?.present ? log : new ValueLog().append(whole ? [{ ...whole, isOwn: true }] : log.stretches);
  return seriesOf(yield* columnOfLog(joined, undefined)) as Series;
}

/** Where each of so many groups starts, once the rows with these ids lie group by group. */
export function* startsOf(ids: Int32Array, groups: number): Routine<Int32Array> {
  const starts = new Int32Array(groups + 1);
  yield* inParts(ids.length, (start, end) => countIds(ids.subarray(start, end), starts));
  for (let group = 1; group < groups; group++) (starts[group] as number) += starts[group - 1] as number;
  return starts.subarray(0, groups);
}
