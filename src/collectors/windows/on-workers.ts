// Workers find the entries of a column, each for a stretch of the rows or for some of the groups. They build the collector again
// from its plan, and write straight into the result.

import type { Series, Slice } from '../../columns/series.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { LogCursor, type Stretch, ValueLog } from '../../columns/value-log.js';
import { Fallback } from '../../core/fallback.js';
import { isOnSharedBuffer } from '../../core/kinds.js';
import { listBy } from '../../core/list-by.js';
import type { Routine } from '../../core/routine.js';
import { scatter } from '../../memory/moving-values.js';
import { FLOAT64, type TypedArray } from '../../memory/storage.js';
import { builtInDefinition, type Definition } from '../../plan/definition.js';
import { kernelPlan } from '../../plan/portable.js';
import type { TaskKind } from '../../runtime/finishing-tasks.js';
import type { Workspace } from '../../runtime/workspace.js';
import { rowsOfLog } from './logs.js';
import { columnCollectors, type Grouped, logged, type PerElement, type Within, withinGroups } from './per-element.js';
import type { Logged } from './sliding.js';

/** The rows of a stretch, unless the window is long. Its values stay in the cache. */
const STRETCH_ROWS = 2 ** 18;

/** A stretch is at least so many windows long, as it must first fill one. */
const WINDOWS_A_STRETCH = 4;

/** One worker's share of a column, as plain data. */
interface Share {
  /** The values of each input, from row `start` up to `end`. */
  readonly logs: readonly (readonly Stretch[])[];
  readonly start: number;
  readonly end: number;
  /** The first row whose entry is wanted. The rows before it only fill its window. */
  readonly first: number;
  /** Given where the rows have groups. The share is those whose ids leave the remainder `index` when divided by 2^bits. */
  readonly groups?: Grouped & { readonly index: number; readonly bits: number };
  /** The whole column. It is no part of the arena, so a worker may still fill it after its job has been aborted. */
  readonly entries: Float64Array;
}

/** Writes the rows of a share of the groups, and their ids among those groups. Gives their number. */
function pickGroups(
  { ids, count, index, bits }: NonNullable<Share['groups']>,
  rows: Int32Array,
  own: Int32Array,
): number {
  let found = 0;
  for (let row = 0; row < ids.length; row++) {
    // After an abort the arena may hold anything.
    const id = Math.min(count - 1, (ids[row] as number) >>> 0);
    rows[found] = row;
    own[found] = id >> bits;
    found += +((id & ((1 << bits) - 1)) === index);
  }
  return found;
}

/** The rows from `first` on whose entries are missing, given the row of each entry. */
function gapsIn({ present }: Slice, first: number, rowOf: (position: number) => number): Int32Array<ArrayBuffer> {
  const gaps: number[] = [];
  for (let at = present?.indexOf(0, first) ?? -1; at >= 0; at = (present as Uint8Array).indexOf(0, at + 1))
    gaps.push(rowOf(at));
  return new Int32Array(gaps);
}

function* fillStretch(
  perElement: PerElement,
  logs: ValueLog[],
  { start, end, first, entries }: Share,
): Routine<Int32Array<ArrayBuffer>> {
  const rowOf = (position: number): number => start + position;
  const found = yield* perElement.entries({ ...logged(perElement, logs, end - start), ends: [end - start], rowOf });
  entries.set(((found.stored as Slice).values as Float64Array).subarray(first - start), first);
  return gapsIn(found.stored as Slice, first - start, rowOf);
}

function* fillGroups(
  perElement: PerElement,
  logs: ValueLog[],
  { groups, end, entries }: Share,
): Routine<Int32Array<ArrayBuffer>> {
  const [all, ids, share] = [new Int32Array(end), new Int32Array(end), groups as NonNullable<Share['groups']>];
  const rows = all.subarray(0, pickGroups(share, all, ids));
  const own = logged(
    perElement,
    logs.map((log) => rowsOfLog(log, rows)),
    rows.length,
  );
  const found = yield* withinGroups(perElement, own, {
    ids: ids.subarray(0, rows.length),
    count: (share.count >> share.bits) + 1,
  });
  scatter((found.stored as Slice).values, rows, entries);
  return gapsIn(found.stored as Slice, 0, (position) => rows[position] as number);
}

/** Writes the entries of a share, and gives the rows that have none. */
export const ENTRIES: TaskKind<Share, Int32Array<ArrayBuffer>> = {
  name: 'entries',
  perform(_, share, collector) {
    const logs = share.logs.map((stretches) => new ValueLog().append(stretches));
    return (share.groups ? fillGroups : fillStretch)(
      columnCollectors.get(collector as object)?.within?.perElement as PerElement,
      logs,
      share,
    );
  },
  bufferOf: ({ buffer }) => buffer,
};

/** A view takes all of its buffer along to a worker, so one that is not shared is copied first. */
function portableSlice(values: TypedArray, start: number, end: number): TypedArray {
  return isOnSharedBuffer(values) ? values.subarray(start, end) : values.slice(start, end);
}

/** The stretches between two positions of a log that the kernels made. */
function stretchesBetween(log: ValueLog, from: number, to: number): Stretch[] {
  const [stretches, cursor] = [[] as Stretch[], new LogCursor(log)];
  for (let position = from; position < to; ) {
    const stretch = cursor.seek(position);
    const [start, end] = [position - cursor.start, Math.min(stretch.values.length, to - cursor.start)];
    const present = stretch.present && (portableSlice(stretch.present as TypedArray, start, end) as Int32Array);
    stretches.push({ ...stretch, values: portableSlice(stretch.values as TypedArray, start, end), present });
    position += end - start;
  }
  return stretches;
}

function sharesOf(
  { reach }: PerElement,
  all: Logged,
  threads: number,
  groups: Grouped | undefined,
): Omit<Share, 'logs' | 'entries'>[] {
  const { length } = all;
  if (groups && groups.count > 1) {
    const bits = Math.ceil(Math.log2(Math.min(threads, groups.count)));
    return listBy(2 ** bits, (index) => ({ start: 0, end: length, first: 0, groups: { ...groups, index, bits } }));
  }
  if (reach === undefined) return [];
  const count = Math.floor(length / Math.max(STRETCH_ROWS, WINDOWS_A_STRETCH * (length - reach(all, length - 1))));
  return listBy(count, (i) => {
    const [first, end] = [Math.floor((i * length) / count), Math.floor(((i + 1) * length) / count)];
    return { first, end, start: reach(all, first) };
  });
}

/**
 * The entries of a collector, as workers find them. It gives `undefined` where they cannot help; or if any meets a bad value, as only
 * a thread that has all the rows can name the first.
 */
export function* entriesByWorkers(
  { collector, perElement }: Omit<Within, 'keys'>,
  all: Logged,
  { helpers, standIns }: Workspace,
  groups?: Grouped,
): Routine<Series | undefined> {
  const [{ length }, logs] = [all, perElement.inputs.map(all.logOf)];
  const isPortable = logs.every(({ stretches }) => stretches.every(({ type }) => type && !type.dictionary));
  if (helpers === undefined || length < 2 * STRETCH_ROWS || !isPortable || !perElement.givesNumbers?.(all))
    return undefined;
  const plan = kernelPlan({ ...(builtInDefinition(collector) as Definition), standIns }, new Map());
  const shares = sharesOf(perElement, all, helpers.count, groups);
  if (plan instanceof Fallback || shares.length < 2) return undefined;
  const values = new Float64Array(new SharedArrayBuffer(8 * length));
  const tasks = shares.map((share) => {
    const input = { ...share, logs: logs.map((log) => stretchesBetween(log, share.start, share.end)), entries: values };
    return helpers.start({ finishing: ENTRIES.name, input, count: length, plan: plan.data });
  });
  let present: Uint8Array | undefined;
  for (const task of tasks) {
    const gaps = (task && (yield* task)) as Int32Array | undefined;
    if (gaps === undefined) return undefined;
    if (gaps.length > 0) present ??= new Uint8Array(new SharedArrayBuffer(length)).fill(0xff);
    for (let i = 0; i < gaps.length; i++) (present as Uint8Array)[gaps[i] as number] = 0;
  }
  return new StoredSeries({ storage: FLOAT64, nullable: present !== undefined }, { values, present });
}
