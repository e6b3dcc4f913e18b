import { isNumeric } from '../core/order.js';
import type { Work } from '../core/work.js';
import { inBatches } from '../core/work.js';
import { ColumnBuilder } from './builder.js';
import type { Column } from './column.js';
import { columnOf, SeriesColumn } from './column.js';
import { Dictionary } from './dictionary.js';
import { EncodedSeries } from './encoded-series.js';
import type { Layout, Series } from './series.js';
import type { Storage, TypedArray } from './storage.js';
import { copyInto, FLOAT64, INT32, INT64, storageNamed, typedArrayName } from './storage.js';
import { StoredSeries } from './stored-series.js';
import type { Piece } from './value-log.js';
import { LogCursor, type ValueLog } from './value-log.js';

/** The layout of pieces that can be copied end to end as they are; `undefined` if they cannot. */
function commonLayout(pieces: readonly Piece[], kind: Storage | undefined): Layout | undefined {
  const [first] = pieces;
  if (first?.type === undefined) return undefined;
  const { big, dates, dictionary } = first.type;
  const name = typedArrayName(first.values);
  const isAlike = ({ type, values }: Piece): boolean =>
    type?.big === big && !type.dates === !dates && type.dictionary === dictionary && typedArrayName(values) === name;
  const own = storageNamed(name) as Storage;
  if (!pieces.every(isAlike) || own.big !== big) return undefined;
  if (dictionary !== undefined) {
    // A formula may choose among numbers too, which belong in a typed array.
    const isText = dictionary.values.every((value) => !isNumeric(value));
    return isText ? { storage: INT32, nullable: false, dictionary: new Dictionary(dictionary.values) } : undefined;
  }
  if (big) return kind === own || own === INT64 ? { storage: kind?.big ? kind : own, nullable: false } : undefined;
  return { storage: dates || kind === undefined || kind.big ? FLOAT64 : kind, nullable: false, dates };
}

function isSameValues(copy: TypedArray, at: number, { values, present }: Piece): boolean {
  for (let i = 0; i < values.length; i++) if (!Object.is(copy[at + i], values[i]) && present?.[i] !== 0) return false;
  return true;
}

/** `undefined` if the layout does not hold every value. */
function* joinedPieces(pieces: readonly Piece[], length: number, layout: Layout): Work<Series | undefined> {
  const [first] = pieces as [Piece];
  const isReady = pieces.length === 1 && first.isOwn && layout.storage.name === typedArrayName(first.values);
  const values = isReady ? (first.values as TypedArray) : new layout.storage.array(length);
  let mask: Uint8Array | undefined;
  let at = 0;
  for (const piece of pieces) {
    const present = (piece.present as Uint8Array | undefined)?.subarray(0, piece.values.length);
    if (!isReady) copyInto(values, piece.values as TypedArray, at);
    const isWide = layout.storage === FLOAT64 || layout.storage.name === typedArrayName(piece.values);
    if (!isWide && !isSameValues(values, at, piece)) return undefined;
    if (present?.includes(0)) {
      mask ??= new Uint8Array(length).fill(0xff);
      mask.set(present, at);
    }
    at += piece.values.length;
    yield;
  }
  return new StoredSeries({ ...layout, nullable: mask !== undefined }, { values, present: mask });
}

/** The values of a log as a column: a typed array of the source's `kind` if that holds them, or else of any kind that does. */
export function* columnOfLog(log: ValueLog, kind: Storage | undefined): Work<TypedArray | Column<unknown>> {
  const { pieces, length } = log;
  for (const layout of [commonLayout(pieces, kind), commonLayout(pieces, undefined)]) {
    const series = layout && (yield* joinedPieces(pieces, length, layout));
    if (series !== undefined) return columnOf(series);
  }
  // Strings that came one by one need no second copy.
  const only = pieces.length === 1 && pieces[0]?.type === undefined ? (pieces[0]?.values as unknown[]) : undefined;
  if (typeof only?.[0] === 'string' && !only.includes(undefined)) return new SeriesColumn(EncodedSeries.of(only));
  const [builder, cursor] = [new ColumnBuilder(length), new LogCursor(log)];
  yield* inBatches(length, (start, end) => {
    for (let row = start; row < end; row++) builder.set(row, cursor.at(row));
  });
  return builder.keys(kind);
}
