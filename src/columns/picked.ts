// Columns and frames with their rows in another order, or with only some of them.

import { inBatches, inParts, type Routine } from '../core/routine.js';
import { countBlocks, dealToBlocks, gather, gatherMask } from '../memory/moving-values.js';
import { type Storage, storageNamed, type TypedArray, typedArrayName } from '../memory/storage.js';
import { ColumnBuilder } from './builder.js';
import { DecimalSeries } from './decimal-series.js';
import { EncodedSeries } from './encoded-series.js';
import { Frame } from './frame.js';
import type { Series } from './series.js';
import { SparseSeries } from './sparse-series.js';
import { requireAttached, StoredSeries } from './stored-series.js';

/** Values that lie further apart than so many rows are on different pages of memory. */
const PAGE_BITS = 9;
/** A shorter column stays in the cache. */
const LONG_COLUMN = 2 ** 19;
const PROBED = 1024;
/** Places that are left empty after each block. Blocks that start a power of two apart would compete for the same lines of the cache. */
const GAP = 136;

/**
 * The rows to pick. Reading a long column at random misses the cache for each, so such rows are moved twice:
 * first they are read one block of the column after another, and then each is taken from where its block's values have got to.
 */
export class Picks {
  private moves: readonly Int32Array[] | undefined;
  /** Where each column lies between two moves. Faulting in new memory takes longer than a move. */
  private between: ArrayBuffer | undefined;

  /** With `hasGaps`, a position of -1 gives a missing value. */
  constructor(
    readonly positions: Int32Array,
    readonly hasGaps = false,
  ) {}

  private *plan(rows: number): Routine<readonly Int32Array[]> {
    const { positions } = this;
    const { length } = positions;
    if (Math.min(rows, length) < LONG_COLUMN) return [positions];
    const pages = new Set(positions.slice(length >> 1, (length >> 1) + PROBED).map((row) => row >> PAGE_BITS));
    if (pages.size < PROBED / 2) return [positions];
    const shift = Math.max(15, 24 - Math.clz32(rows));
    const starts = new Int32Array((rows >> shift) + 2).fill(GAP, 1);
    const [sources, places] = [new Int32Array(length + GAP * starts.length), new Int32Array(length)];
    yield* inParts(length, (start, end) => countBlocks(positions.subarray(start, end), shift, starts));
    for (let block = 1; block < starts.length; block++) (starts[block] as number) += starts[block - 1] as number;
    yield* inParts(length, (start, end) =>
      dealToBlocks(positions.subarray(start, end), shift, starts, sources, places.subarray(start, end)),
    );
    return [sources, places];
  }

  /** The picked values of an array. `move` reads some of those into a part of the result. */
  *from<Values extends TypedArray>(
    values: Values,
    move: (from: Values, positions: Int32Array, to: Values) => void,
  ): Routine<Values> {
    const { array } = storageNamed(typedArrayName(values)) as Storage;
    const { length } = values;
    this.moves ??= yield* this.plan(length);
    let moved = values;
    for (const positions of this.moves) {
      const from = moved;
      const isLast = positions === this.moves.at(-1);
      if (!isLast) this.between ??= new ArrayBuffer(8 * positions.length);
      const to = (isLast
        ? new array(positions.length)
        : new array(this.between as ArrayBuffer, 0, positions.length)) as unknown as Values;
      yield* inParts(positions.length, (start, end) => {
        requireAttached(values, length, 'A column');
        move(from, positions.subarray(start, end), to.subarray(start, end) as Values);
      });
      moved = to;
    }
    return moved;
  }
}

function* pickedItems(series: Series, { positions }: Picks): Routine<Series> {
  const items = new Array<unknown>(positions.length);
  yield* inBatches(items.length, (start, end) => {
    for (let i = start; i < end; i++) items[i] = positions[i] === -1 ? null : series.at(positions[i] as number);
  });
  return series.unsupported
    ? new EncodedSeries(items.length, (row) => items[row], undefined, series.unsupported)
    : EncodedSeries.of(items);
}

function* pickedValues(series: Series, picks: Picks): Routine<Series> {
  const { layout } = series;
  const whole = series.stored ? undefined : new ColumnBuilder(series.length, layout);
  if (whole) yield* inParts(series.length, (start, end) => whole.appendRows(series, start, end));
  const stored = series.stored ?? (whole as ColumnBuilder).slice;
  const values = yield* picks.from(stored.values, gather);
  // Codes need no mask, as 0 is the missing value.
  const hasGaps = !layout.dictionary && picks.hasGaps && picks.positions.includes(-1);
  const mask = stored.present ?? (hasGaps ? new Uint8Array(stored.values.length).fill(0xff) : undefined);
  const present = mask && (yield* picks.from(mask, gatherMask));
  return new StoredSeries({ ...layout, nullable: present !== undefined }, { values, present });
}

/** Some of the values of a series. */
export function* picked(series: Series, picks: Picks): Routine<Series> {
  const [{ shown, limbs }, { positions }] = [series, picks];
  if (series instanceof SparseSeries)
    return new SparseSeries(
      yield* picked(series.values, picks),
      series.absence && (yield* picked(series.absence, picks)),
    );
  const digits: Series[] = [];
  for (const limb of limbs ?? []) digits.push(yield* picked(limb, picks));
  // Laying a whole column out would not pay for a few of its rows.
  const isByItems =
    !series.stored &&
    ((series instanceof EncodedSeries && series.holdsItems) ||
      series.unsupported ||
      16 * positions.length < series.length) &&
    !series.layout.limbCount;
  const own = limbs
    ? new DecimalSeries(digits)
    : yield* isByItems ? pickedItems(series, picks) : pickedValues(series, picks);
  return shown ? Object.assign(own, { shown: (row: number) => shown(positions[row] as number) }) : own;
}

/** The rows of a frame at some positions. If `names` are given, it has only those of its columns. */
export function* pickedFrame(
  frame: Frame,
  positions: Int32Array,
  names: readonly string[] | undefined,
): Routine<Frame> {
  const kept = frame.isTable && names ? frame.names.filter((name) => names.includes(name)) : frame.names;
  const [columns, picks] = [[] as Series[], new Picks(positions)];
  for (const name of kept) columns.push(yield* picked(frame.find(name) as Series, picks));
  return new Frame(positions.length, kept, columns, frame.isTable);
}
