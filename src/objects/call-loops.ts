// The loops that call a user's function on the rows of a tile. V8 reads a typed array several times as fast where that is a
// constant of the code, so the columns are copied into arrays that never change, for which each loop is made once.

import { generated, MAY_GENERATE } from '#code-generation';
import type { Frame } from '../columns/frame.js';
import type { DirectAccess } from '../columns/row-code.js';
import { arraysOf, directAccessTo, hasRowCode, othersOf, ROWS_WORTH_CODE, rowCode } from '../columns/row-code.js';
import type { Series } from '../columns/series.js';
import type { TileWriter } from '../columns/tile-writer.js';
import { copyInto, FLOAT64, type Storage, type TypedArray, UINT8 } from '../memory/storage.js';
import type { Reader } from '../selectors/selector.js';
import { TILE } from '../wasm/machine.js';
import { type CallRange, loopAt, type RowInHand } from './call-sites.js';

/** A function that is called for each row, and what is done with its results. */
export interface Invocation {
  readonly compute: Reader;
  readonly encode: Reader;
  /** Calls with equal sites run the same code, so they may share a generated loop. */
  readonly site: string;
  /** The only fields that it can see of a row, if that is known. */
  readonly fields: readonly string[] | undefined;
  /** Whether the function only reads those fields and keeps no row, so that one object can stand for every row. */
  readonly isPassing: boolean;
  /** Whether `encode` leaves numbers as they are, and they go among doubles. */
  readonly takesNumbers?: boolean;
}

/** Where the results go. */
export type Sink = Pick<TileWriter, 'put'> & Partial<Pick<TileWriter, 'values'>>;

type Loop = (run: CallRange, compute: Reader, encode: Reader, sink: Sink, ...others: readonly unknown[]) => void;

/** A function of more fields than this gains too little from the copies. */
const MOST_COPIED = 8;
const CACHED_CURSORS = 256;

const fixedArrays = new Map<string, TypedArray>();
const fixedLoops = new WeakMap<object, Loop>();
/** By their fields. A function stays quick only while it sees few shapes of row. */
const cursors = new Map<string, Cursor>();
/** Set while a loop uses the fixed arrays, as its function may start a job of its own. */
let areLent = false;

function fixed(storage: Storage, role: number | string): TypedArray {
  const name = `${storage.name} ${role}`;
  if (!fixedArrays.has(name)) fixedArrays.set(name, new storage.array(TILE));
  return fixedArrays.get(name) as TypedArray;
}

function copied(series: Series, i: number, { start, count, positions }: CallRange): DirectAccess | undefined {
  const direct = directAccessTo(series);
  if (direct === undefined) return undefined;
  const slice = series.read(start, start + (positions ? (positions[count - 1] as number) + 1 : count));
  const [values, present] = [
    fixed(series.layout.storage, i),
    slice.present && (fixed(UINT8, `mask ${i}`) as Uint8Array),
  ];
  copyInto(values, slice.values, 0);
  present?.set(slice.present as Uint8Array);
  return { values, present, entries: direct.entries };
}

/** Calls a function on whatever `elementAt` gives for each index. */
export function loopBy(
  elementAt: (index: number) => unknown,
  { compute, encode }: Invocation,
  run: CallRange,
  sink: Sink,
): void {
  while (run.index < run.count && sink.put(run.index, encode(compute(elementAt(run.index))))) run.index++;
}

/** The position of the row at an index of a run. */
export function rowAt({ start, positions }: CallRange, index: number): number {
  return start + (positions ? (positions[index] as number) : index);
}

/** Runs a generated loop, if code can be generated. Without `copies`, it reads the columns where they lie. */
function loopByCode(frame: Frame, copies: Copies | undefined, call: Invocation, run: CallRange, sink: Sink): boolean {
  const direct = copies ?? frame.columns.map(directAccessTo);
  const { element, arrays, others } = rowCode(direct, frame.isTable ? frame.names : undefined, !copies);
  // A number that goes through a call is boxed.
  const results = copies && call.takesNumbers ? fixed(FLOAT64, 'results') : undefined;
  const put = 'if (!sink.put(index, encode(value))) break;';
  const store = results
    ? `if (typeof value === 'number') results[index] = value; else { ${put} results[index] = sink.values[index]; }`
    : put;
  const make = generated<(...arrays: unknown[]) => Loop>(
    `(results, ${arrays}) => (run, compute, encode, sink, ${others}) => {
      const { positions, count } = run, ${copies ? 'start = run.start' : 'first = run.start, start = 0'};
      let index = 0;
      try {
        for (; index < count; index++) {
          const row = ${copies ? '' : 'first + '}${run.positions ? 'positions[index]' : 'index'}, value = compute(${element});
          ${store}
        }
      } finally {
        run.index = index;
      }
    }`,
    `${call.site} ${frame.columns.map(({ layout }) => layout.storage.name)}`,
  );
  if (make === undefined) return false;
  const loop = fixedLoops.get(make) ?? make(results, ...arraysOf(direct));
  if (copies) fixedLoops.set(make, loop);
  loop(run, call.compute, call.encode, sink, ...othersOf(direct, frame.columns));
  if (results) copyInto(sink.values as TypedArray, results.subarray(0, run.index), 0);
  return true;
}

type Copies = readonly (DirectAccess | undefined)[];

/** A row of getters, for where no code can be generated to make rows. */
interface Cursor extends RowInHand {
  /** For each field, what differs between jobs. */
  readonly cells: {
    entries?: unknown[] | undefined;
    series?: Series | undefined;
    start?: number;
    made?: unknown;
    madeFor?: number;
  }[];
}

function getterOf(direct: DirectAccess | undefined, cell: Cursor['cells'][number], place: Int32Array): () => unknown {
  // A date must be the same object each time that it is read.
  const slowly = (): unknown => {
    if (cell.madeFor !== place[0])
      [cell.made, cell.madeFor] = [cell.series?.at((cell.start as number) + (place[0] as number)), place[0] as number];
    return cell.made;
  };
  if (direct === undefined) return slowly;
  const { values, present } = direct;
  if (direct.entries) return () => cell.entries?.[values[place[0] as number] as number];
  return present
    ? () => (present[place[0] as number] === 0 ? slowly() : values[place[0] as number])
    : () => values[place[0] as number];
}

function cursorFor({ names, columns }: Frame, copies: Copies): Cursor {
  const kinds = copies.map((copy, i) => copy && [columns[i]?.layout.storage.name, !copy.present, !copy.entries]);
  const shape = JSON.stringify([names, kinds]);
  if (!cursors.has(shape)) {
    if (cursors.size === CACHED_CURSORS) cursors.clear();
    const [place, cells] = [new Int32Array(1), names.map(() => ({}))];
    const getters = names.map((name, i) => [name, { get: getterOf(copies[i], cells[i] as object, place) }]);
    // V8 makes an object with getters of its own a dictionary, but a prototype quick again.
    cursors.set(shape, {
      element: Object.create(Object.defineProperties({}, Object.fromEntries(getters))),
      place,
      cells,
    });
  }
  return cursors.get(shape) as Cursor;
}

function loopByCursor(
  frame: Frame,
  copies: Copies,
  { compute, encode, takesNumbers, site }: Invocation,
  run: CallRange,
  sink: Sink,
): void {
  const cursor = cursorFor(frame, copies);
  const doubles = takesNumbers ? (sink.values as Float64Array) : undefined;
  for (const [i, cell] of cursor.cells.entries())
    Object.assign(cell, { entries: copies[i]?.entries, series: frame.columns[i], start: run.start, madeFor: -1 });
  try {
    loopAt(site)(run, cursor, compute, { doubles, encode, sink });
  } finally {
    for (const cell of cursor.cells) cell.entries = cell.series = cell.made = undefined;
  }
}

/** Calls a function on some elements of a frame. */
export function loopOver(frame: Frame, call: Invocation, run: CallRange, sink: Sink): void {
  if (run.count >= ROWS_WORTH_CODE && hasRowCode(frame.columns) && (call.fields || !frame.isSparse)) {
    const wereLent = areLent;
    const copies =
      wereLent || frame.columns.length > MOST_COPIED
        ? undefined
        : frame.columns.map((series, i) => copied(series, i, run));
    areLent = true;
    try {
      if (MAY_GENERATE && loopByCode(frame, copies, call, run, sink)) return;
      if (copies && call.isPassing && call.fields && frame.isTable) {
        loopByCursor(frame, copies, call, run, sink);
        return;
      }
    } finally {
      areLent = wereLent;
    }
  }
  loopBy((index) => frame.elementAt(rowAt(run, index)), call, run, sink);
}
