import { requireCount, wrongType } from '../core/arguments.js';
import { isPlainObject } from '../core/codec.js';
import { failure, messageOf } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { listBy } from '../core/list-by.js';
import { allocateShared } from '../memory/arena.js';
import { Lease, leaseOf } from '../memory/lease.js';
import { type Storage, storageMadeBy, type TypedArray } from '../memory/storage.js';
import { type Allocator, ColumnBuilder } from './builder.js';
import { type Column, SeriesColumn } from './column.js';
import { EncodedSeries } from './encoded-series.js';
import { Frame, frameOf } from './frame.js';
import { isNamedApart, type Layout, type Series, type Slice } from './series.js';
import { StoredSeries } from './stored-series.js';
import { madeTable } from './table.js';
import type { ColumnLike, OnAnyBuffer, TableLike } from './types.js';

/** The leases behind each `Column` that `share` made. */
const columnLeases = new WeakMap<object, readonly Lease[]>();

/** As `allocateShared`, with an error that says what to do. */
export function allocateOrExplain(storage: Storage, length: number, zeroed: boolean): TypedArray {
  try {
    return allocateShared(storage, length, zeroed);
  } catch (cause) {
    const message = `There is no room for a ${storage.name} of ${length} values (${messageOf(cause)}). Read the data in parts with Stream.fromBatches.`;
    throw failure(RangeError, 'OUT_OF_MEMORY', message, { cause });
  }
}

function leased(series: Series, leases: readonly Lease[]): Column<unknown> {
  const column = new SeriesColumn(series);
  columnLeases.set(column, leases);
  return column;
}

/** A copy of values that no kernel can read, such as numbers mixed with strings. */
function copyAsItems(series: Series): Column<unknown> {
  const items = listBy(series.length, (row) => series.at(row) ?? null);
  const lease = new Lease();
  const copy = new EncodedSeries(items.length, (row) => items[row], undefined, series.unsupported);
  return leased(Object.assign(copy, { hold: (label: string) => lease.hold(label) }), [lease]);
}

/** The series of some values that have been copied to the arena, and to which no more will be added. */
export function storedForSharing({ hasUndefined: _, dictionary, ...layout }: Layout, slice: Slice): StoredSeries {
  const nullable = slice.present !== undefined;
  return new StoredSeries({ ...layout, nullable, dictionary: dictionary?.completed() }, slice);
}

/** Gives a decimal column its digits. */
export function withLimbs(copy: StoredSeries, limbs: readonly StoredSeries[] | undefined): StoredSeries {
  for (const limb of limbs ?? []) copy.leases.push(...limb.leases);
  return limbs ? Object.assign(copy, { limbs }) : copy;
}

/** A copy in the arena as users get it, for `release` to free. */
export function sharedColumnOf(copy: StoredSeries, leases: readonly Lease[]): TypedArray | Column<unknown> {
  const { nullable, dictionary, dates } = copy.layout;
  return nullable || dictionary || dates || isNamedApart(copy) || leases.length > 1
    ? leased(copy, leases)
    : copy.stored.values;
}

/** A copy in the arena. The leases of its arrays are added to `taken`. */
function copyOf(series: Series, taken: Lease[]): StoredSeries {
  const allocate: Allocator = (storage, length) => {
    const values = allocateOrExplain(storage, length, false);
    taken.push(leaseOf(values) as Lease);
    return values;
  };
  const { slice } = new ColumnBuilder(series.length, series.layout, allocate).appendRows(series, 0, series.length);
  const copy = withLimbs(
    storedForSharing(series.layout, slice),
    series.limbs?.map((limb) => copyOf(limb, taken)),
  );
  return series.shown ? Object.assign(copy, { shown: series.shown }) : copy;
}

/** A copy of any column, as `share` gives it. The leases of its arrays are added to `taken`. */
export function shareSeries(series: Series, taken: Lease[]): TypedArray | Column<unknown> {
  if (series.unsupported !== undefined) return copyAsItems(series);
  const firstTaken = taken.length;
  try {
    const copy = copyOf(series, taken);
    return sharedColumnOf(copy, taken.slice(firstTaken));
  } catch (error) {
    if (!(error instanceof Fallback)) throw error;
    for (const lease of taken.splice(firstTaken)) lease.release();
    return copyAsItems(series);
  }
}

/** What `share` does with a column or a table. */
export function shareAtOnce(source: unknown): unknown {
  const frame = Array.isArray(source) ? Frame.ofValues(EncodedSeries.of(source)) : frameOf(source);
  if (frame === undefined)
    throw wrongType('the argument of share', 'a column or a table, or an async iterable of tables', source);
  const letGo = frame.hold();
  const taken: Lease[] = [];
  try {
    const columns = frame.columns.map((series) => shareSeries(series, taken));
    return frame.isTable ? madeTable(frame.names.map((name, i) => [name, columns[i]])) : columns[0];
  } catch (error) {
    for (const lease of taken) lease.release();
    throw error;
  } finally {
    letGo();
  }
}

/** A zeroed typed array in memory that workers read in place, to fill without a copy. Free it with `release`. */
export function allocate<A extends TypedArray>(
  kind: { readonly prototype: A; readonly BYTES_PER_ELEMENT: number },
  length: number,
): OnAnyBuffer<A> {
  const storage = storageMadeBy(kind, 'the kind of allocate');
  requireCount(length, 'the length of allocate');
  return allocateOrExplain(storage, length, true) as OnAnyBuffer<A>;
}

function leasesOf(column: unknown): readonly Lease[] {
  const lease = leaseOf(column);
  const leases = lease ? [lease] : columnLeases.get(column as object);
  if (leases === undefined)
    throw wrongType('the argument of release', 'what share or allocate returned (not a view or a copy of it)', column);
  return leases;
}

/** Frees what `share` or `allocate` returned, once the jobs that read it have ended. Releasing it again does nothing. */
export function release<S extends ColumnLike | TableLike<S>>(shared: S): void {
  const leases = (isPlainObject(shared) ? Object.values(shared) : [shared]).flatMap(leasesOf);
  for (const lease of leases) lease.release();
}
