import type { Column } from '../columns/column.js';
import { GrowingColumn } from '../columns/growing-column.js';
import { shareAtOnce } from '../columns/share.js';
import { madeTable } from '../columns/table.js';
import type {
  AnyTable,
  ArrowTableLike,
  ColumnLike,
  SharedColumn,
  Table,
  TableLike,
  TableOf,
} from '../columns/types.js';
import { isAsyncSource } from '../core/arguments.js';
import { failure } from '../core/errors.js';
import { type AsyncRoutine, awaited } from '../core/routine.js';
import type { Lease } from '../memory/lease.js';
import type { TypedArray } from '../memory/storage.js';
import { defaultThreads } from '../workers/settings.js';
import type { Source } from './pipeline.js';
import { checkedOptions, type ParallelOptions, Scheduler } from './scheduler.js';
import { type BatchSource, batchSourceOf } from './sources/batch-source.js';

/** Room for a few more rows than a file seems to have is cheaper than moving them all. */
const MARGIN = 1.05;

function* gatherBatches(source: BatchSource & Source, reached: (rows: number) => void): AsyncRoutine<unknown> {
  const columns = new Map<string, GrowingColumn>();
  const taken: Lease[] = [];
  let [rows, isTable] = [0, true];
  try {
    for (;;) {
      const batch = yield* awaited(Promise.resolve(source.next()));
      if (batch === undefined) break;
      const { frame } = batch;
      if (frame === undefined || (columns.size > 0 && frame.isTable !== isTable))
        throw failure(
          TypeError,
          'SOURCE',
          'share takes batches that are all tables or all columns. Make objects into a table first, with toTable.',
        );
      ({ isTable } = frame);
      frame.hold()();
      for (const name of frame.names) {
        const column = columns.get(name) ?? new GrowingColumn(name);
        columns.set(name, column);
        column.padTo(rows);
        if (frame.length > 0) column.append(frame, Math.ceil(MARGIN * (source.expectedSize ?? 0)));
      }
      rows += frame.length;
      reached(rows);
    }
    const entries = [...columns].map(([name, column]) => {
      column.padTo(rows);
      return [name, column.finish(taken)] as const;
    });
    return isTable ? madeTable(entries) : entries[0]?.[1];
  } catch (error) {
    for (const lease of taken) lease.release();
    throw error;
  } finally {
    for (const column of columns.values()) column.free();
  }
}

async function shareBatches(batches: unknown, options: ParallelOptions): Promise<unknown> {
  const source = batchSourceOf(batches);
  try {
    source.readWhole(options.threads ?? defaultThreads());
    let done: number | undefined;
    const gathering = gatherBatches(source, (rows) => {
      done = rows;
    });
    return await new Scheduler(options, () => source.expectedSize).run(gathering, () => done);
  } finally {
    source.abandon();
  }
}

/** A table as `share` gives it. */
type SharedTable<S> = Table<{ -readonly [K in keyof S as Exclude<K, symbol>]: SharedColumn<S[K]> }>;

/** Copies a column, once, into memory that workers read in place. Free it with `release`. */
export function share<C extends ColumnLike>(column: C): SharedColumn<C>;
/** Copies an Arrow table's columns into memory that workers read in place. Free them with `release`. */
export function share(table: ArrowTableLike): Table<Record<string, TypedArray | Column<unknown>>>;
/** Reads batches of Arrow into one table that workers read in place. Free it with `release`. */
export function share(
  batches: AsyncIterable<ArrowTableLike>,
  options?: ParallelOptions,
): Promise<Table<Record<string, TypedArray | Column<unknown>>>>;
/** Reads a file, or any other batches of rows, into one table that workers read in place. Free it with `release`. */
export function share<S extends TableLike<S>>(
  batches: AsyncIterable<S>,
  options?: ParallelOptions,
): Promise<SharedTable<S>>;
/** The same with the type of the rows named. */
export function share<Row extends object>(
  batches: AsyncIterable<AnyTable | ArrowTableLike>,
  options?: ParallelOptions,
): Promise<TableOf<Row>>;
/** Copies a table's columns into memory that workers read in place. Free them with `release`. */
export function share<S extends TableLike<S>>(table: S): SharedTable<S>;
export function share(source: unknown, options: ParallelOptions = {}): unknown {
  if (!isAsyncSource(source)) return shareAtOnce(source);
  // As the callback of an array's map, it is given an index.
  return shareBatches(source, typeof options === 'number' ? {} : checkedOptions(options, 'share'));
}
