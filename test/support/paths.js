// The ways by which a collector can reach its result. They must all give the same bits.
import { Readable } from 'node:stream';
import { groupingBy, mapping, mergeRecords, release, Stream, share, toRecord } from 'lanefold';
import { expect } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';

/** Sends even a few rows to workers, in many short runs and pieces, for the rest of this test file. */
export function useWorkersEagerly(rows = 1000) {
  Object.assign(tuning, {
    workerNanos: 0,
    coldBytes: 0,
    setupRows: 0,
    extractedRows: 2,
    outerValueRows: 0,
    feedNanosPerByte: 0,
    stealNanos: 0,
    delegatedValues: 0,
    chunkRows: rows,
    pieceRows: rows,
  });
}

/** Runs a job whose workers share out the keys, however few they are. */
export async function withKeysShared(job) {
  const { manyGroups } = tuning;
  tuning.manyGroups = 0;
  try {
    return await job();
  } finally {
    Object.assign(tuning, { manyGroups });
  }
}

/** A table that the library made is iterable too, but a job reads its columns. */
const isTable = (source) => !(Symbol.iterator in source) || Symbol.for('lanefold.table') in source;
const mapColumns = (source, change) =>
  isTable(source)
    ? Object.fromEntries(Object.entries(source).map(([name, column]) => [name, change(column)]))
    : change(source);

/** The elements of a column or a table, built without the library. */
export function elementsOf(source) {
  if (!isTable(source)) return [...source];
  const columns = Object.entries(source).map(([name, column]) => [name, [...column]]);
  return columns[0][1].map((_, row) => Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
}

/** Drives the four functions, with a container for each part. */
export function byHand(collector, ...parts) {
  const containers = parts.map((part) => {
    const container = collector.supplier();
    for (const element of part) collector.accumulator(container, element);
    return container;
  });
  return collector.finisher(containers.reduce((left, right) => collector.combiner(left, right)));
}

// Neither a flechette column nor one of the library's has a slice that is a column.
const sliceOf = (column, start, end) =>
  !column.slice || (column.data && !column.concat) ? [...column].slice(start, end) : column.slice(start, end);

function onSharedBuffer(column) {
  if (!ArrayBuffer.isView(column)) return column;
  const copy = new column.constructor(new SharedArrayBuffer(column.byteLength + 24), 24, column.length);
  copy.set(column);
  return copy;
}

/** A result with all that equality would not see made plain: the order of maps, and what columns hold. */
export function plain(result) {
  if (typeof result !== 'object' || result === null) return result;
  if (Array.isArray(result)) return result.map(plain);
  if (result instanceof Map) return { map: [...result].map(plain) };
  if (result instanceof Date) return { date: result.getTime() };
  if (ArrayBuffer.isView(result)) return { [result.constructor.name]: [...result] };
  if (!isTable(result)) return { column: [...result].map(plain) };
  const copy = { ...result };
  for (const name of Object.keys(copy)) if (typeof copy[name] === 'object') copy[name] = plain(copy[name]);
  return copy;
}

/** The result by each path, by name. A plain array is taken as a column, which its stream alone would not be. */
export async function resultsByPath(source, collector, { threads = [2], objects = true, records = true } = {}) {
  const [columns, onColumns] = Array.isArray(source)
    ? [{ value: source }, mapping('value', collector)]
    : [source, collector];
  const shared = share(columns);
  const elements = elementsOf(source);
  const half = elements.length >> 1;
  const results = {
    columns: Stream.from(columns).collect(onColumns),
    shared: Stream.from(shared).collect(onColumns),
    'pieces for workers': await Stream.from(columns).parallel({ threads: 2 }).collect(onColumns),
    SharedArrayBuffer: await Stream.from(mapColumns(columns, onSharedBuffer))
      .parallel({ threads: 2 })
      .collect(onColumns),
  };
  for (const count of threads)
    results[`${count} workers`] = await Stream.from(shared).parallel({ threads: count }).collect(onColumns);
  results['shares of the keys'] = await withKeysShared(() =>
    Stream.from(shared).parallel({ threads: 3 }).collect(onColumns),
  );
  if (elements.length > 0 && !isTable(source)) {
    const keyed = share({ value: source, only: new Uint8Array(elements.length) });
    const groups = await Stream.from(keyed)
      .parallel({ threads: 3 })
      .collect(groupingBy('only', mapping('value', collector)));
    results['one group, on workers'] = groups.get(0);
    release(keyed);
  }
  const cuts = [0, 0, Math.min(1, half), half, half, elements.length];
  const batches = cuts.slice(1).map((end, i) => mapColumns(columns, (column) => sliceOf(column, cuts[i], end)));
  results.batches = await Stream.fromBatches(batches).collect(onColumns);
  results['async batches'] = await Stream.fromBatches(Readable.from(batches)).collect(onColumns);
  if (records)
    results.records = mergeRecords(
      onColumns,
      batches.map((batch) => Stream.from(batch).collect(toRecord(onColumns))),
    );
  if (objects) {
    results['by hand'] = byHand(collector, [], elements.slice(0, half), [], elements.slice(half));
    results.objects = Stream.from(elements).collect(collector);
    results['parallel objects'] = await Stream.from(elements).parallel().collect(collector);
  }
  release(shared);
  return results;
}

/** Asserts that every path gives `expected`, or what `view` makes of its result does. */
export async function expectOnEveryPath(source, collector, expected, { view = (result) => result, ...options } = {}) {
  for (const [path, result] of Object.entries(await resultsByPath(source, collector, options))) {
    expect(plain(view(result)), path).toEqual(plain(expected));
  }
}

/** The error that `action` throws or rejects with. */
export async function errorOf(action) {
  try {
    await action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

/** Asserts the class, the code and parts of the message of the error from `action`. */
export async function expectError(action, kind, code, ...parts) {
  const error = await errorOf(action);
  expect(error).toBeInstanceOf(kind);
  expect(error.code, error.message).toBe(`ERR_LANEFOLD_${code}`);
  for (const part of parts) expect(error.message).toContain(part);
}
