import { isNumeric } from '../core/order.js';
import { inBatches, type Routine } from '../core/routine.js';
import type { Storage, TypedArray } from '../memory/storage.js';
import { FLOAT64, INT32, INT64, storageNamed, typedArrayName } from '../memory/storage.js';
import { ColumnBuilder } from './builder.js';
import { type Column, columnOf, SeriesColumn } from './column.js';
import { EncodedSeries } from './encoded-series.js';
import type { Layout, Series } from './series.js';
import { StoredSeries } from './stored-series.js';
import { LogCursor, type Stretch, type ValueLog } from './value-log.js';

/** The layout of stretches that can be copied end to end as they are; `undefined` if they cannot. */
function commonLayout(stretches: readonly Stretch[], kind: Storage | undefined): Layout | undefined {
  const [first] = stretches;
  if (first?.type === undefined) return undefined;
  const { big, dates, dictionary } = first.type;
  const name = typedArrayName(first.values);
  const isAlike = ({ type, values }: Stretch): boolean =>
    type?.big === big && !type.dates === !dates && type.dictionary === dictionary && typedArrayName(values) === name;
  const own = storageNamed(name) as Storage;
  if (!stretches.every(isAlike) || own.big !== big) return undefined;
  if (dictionary !== undefined) {
    // A formula may choose among numbers too, which belong in a typed array.
    const isText = dictionary.values.every((value) => !isNumeric(value));
    return isText ? { storage: INT32, nullable: false, dictionary: dictionary.completed() } : undefined;
  }
  if (big) return kind === own || own === INT64 ? { storage: kind?.big ? kind : own, nullable: false } : undefined;
  return { storage: dates || kind === undefined || kind.big ? FLOAT64 : kind, nullable: false, dates };
}

function isSameValues(copy: TypedArray, at: number, { values, present }: Stretch): boolean {
  for (let i = 0; i < values.length; i++) if (!Object.is(copy[at + i], values[i]) && present?.[i] !== 0) return false;
  return true;
}

/** `undefined` if the layout does not hold every value. */
function* joinedStretches(stretches: readonly Stretch[], length: number, layout: Layout): Routine<Series | undefined> {
  const [first] = stretches as [Stretch];
  if (stretches.length === 1 && first.isOwn && layout.storage.name === typedArrayName(first.values)) {
    const present = (first.present as Uint8Array | undefined)?.includes(0)
      ? (first.present as Uint8Array).subarray(0, length)
      : undefined;
    return new StoredSeries(
      { ...layout, nullable: present !== undefined },
      { values: first.values as TypedArray, present },
    );
  }
  const column = new ColumnBuilder(length, layout);
  for (const stretch of stretches) {
    const at = column.length;
    column.append({
      values: stretch.values as TypedArray,
      present: (stretch.present as Uint8Array | undefined)?.subarray(0, stretch.values.length),
    });
    const isWide = layout.storage === FLOAT64 || layout.storage.name === typedArrayName(stretch.values);
    if (!isWide && !isSameValues(column.slice.values, at, stretch)) return undefined;
    yield;
  }
  return column.finish();
}

/** The values of a log as a column: a typed array of the source's `kind` if that holds them, or else of any kind that does. */
export function* columnOfLog(log: ValueLog, kind: Storage | undefined): Routine<TypedArray | Column<unknown>> {
  const { stretches, length } = log;
  for (const layout of [commonLayout(stretches, kind), commonLayout(stretches, undefined)]) {
    const series = layout && (yield* joinedStretches(stretches, length, layout));
    if (series !== undefined) return columnOf(series);
  }
  // Strings that came one by one need no second copy.
  const only =
    stretches.length === 1 && stretches[0]?.type === undefined ? (stretches[0]?.values as unknown[]) : undefined;
  if (typeof only?.[0] === 'string' && !only.includes(undefined)) return new SeriesColumn(EncodedSeries.of(only));
  const [builder, cursor] = [new ColumnBuilder(length), new LogCursor(log)];
  yield* inBatches(length, (start, end) => {
    for (let row = start; row < end; row++) builder.push(cursor.at(row));
  });
  return builder.finishAs(kind);
}
