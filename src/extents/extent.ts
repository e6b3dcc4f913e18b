import { DecimalSeries, limbNamed } from '../columns/decimal-series.js';
import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame } from '../columns/frame.js';
import { innerNamed } from '../columns/inner-fields.js';
import type { Layout, Series } from '../columns/series.js';
import { absenceName, absenceNamed, SparseSeries } from '../columns/sparse-series.js';
import { leaseCovering } from '../memory/lease.js';
import { FLOAT64, type Storage, storageNamed } from '../memory/storage.js';
import { type CodedType, Dictionary } from '../text/dictionary.js';
import { TextDictionary } from '../text/text-dictionary.js';
import { arenaMachine, privateMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import { partialObjectsOf } from './partial-objects.js';

/** A column of an extent, as plain data. */
export interface ColumnType extends Omit<Layout, 'storage' | 'dictionary'> {
  readonly name: string;
  readonly storage: string;
  /** What its codes stand for, if it holds codes. Each decoding of the extent numbers them anew. */
  readonly codes?: CodedType | undefined;
}

/** The type of a column that is 1 where a field within another is there. */
export function presenceType(name: string, hasUndefined: boolean): ColumnType {
  return { name, storage: FLOAT64.name, nullable: true, hasUndefined };
}

/** Whole rows of a file, as bytes that any thread can decode: a row group, or a range of a CSV file. */
export interface Extent {
  /** The name of its decoder. */
  readonly format: string;
  readonly bytes: Uint8Array;
  /** The columns to decode. A decimal one is given as its limbs. */
  readonly columns: readonly ColumnType[];
  /** The values of its last columns, which are the same in every row and not in its bytes. A date is its milliseconds. */
  readonly constants?: readonly unknown[];
  /** How many rows it has, if its format tells. */
  readonly rows?: number;
  /** Given only with `rows`: the positions, in order, of the only ones to decode. */
  readonly wanted?: Int32Array | undefined;
}

/** The most rows of so many columns that are decoded at once, fewer if some are JavaScript objects. A few bytes may stand for far more. */
export function rowsPerFrame(columns: number, hasObjects: boolean): number {
  return hasObjects ? 2 ** 17 : Math.max(2 ** 17, Math.min(2 ** 20, Math.floor(2 ** 24 / columns)));
}

/** Whether an extent's rows are few enough to be decoded at once. */
export function isBounded({ rows = 0, columns }: Extent, hasObjects: boolean): boolean {
  return rows <= rowsPerFrame(columns.length, hasObjects);
}

/** Yields frames of up to a tile of rows, each valid until the next is asked for. Returns the number of lines that they took. */
export type Tiles = Pick<Generator<Frame, number, void>, 'next' | 'return'>;

/** A row that a decoder has left out. */
export interface BadRow {
  readonly line: number;
  readonly text: string;
  readonly reason: string;
}

/** Where in its file an extent starts, and who is told of the rows that are left out of it. */
export interface Place {
  readonly firstLine: number;
  onBadRow(row: BadRow): void;
  /** If given, a format of lines adds an array for each tile, with three numbers a row: its offset, its end, and the lines before it. */
  readonly spans?: Uint32Array[] | undefined;
}

/** A new layout for a column of this type. Given a machine, text stays in its memory, and the caller frees the dictionary. */
export function layoutOf(
  { name: _, storage, codes, ...traits }: ColumnType,
  machine?: Machine,
  missing?: readonly string[],
): Layout {
  const dictionary =
    codes === 'string' && machine
      ? new TextDictionary(machine, missing)
      : codes && Object.assign(Dictionary.of(codes), { isLocal: true });
  return { ...traits, isDecoded: true, storage: storageNamed(storage) as Storage, dictionary };
}

/** The table of some decoded columns. Limbs are joined into decimal columns, and inner fields are joined by a column of their objects. */
export function tableOf(length: number, names: readonly string[], columns: readonly Series[]): Frame {
  const whole = new Map<string, Series>();
  for (const [i, name] of names.entries()) {
    const series = columns[i] as Series;
    const { limbCount } = series.layout;
    const [owner, limb] = (limbCount && limbNamed(name)) || [name, 0];
    if (limb !== 0 || absenceNamed(name) !== undefined) continue;
    if (limbCount) whole.set(owner, new DecimalSeries(columns.slice(i, i + limbCount)));
    else if (!series.layout.hasUndefined || innerNamed(name)) whole.set(name, series);
    else whole.set(name, new SparseSeries(series, names[i + 1] === absenceName(name) ? columns[i + 1] : undefined));
  }
  for (const [name, series] of partialObjectsOf(whole)) whole.set(name, series);
  return new Frame(length, [...whole.keys()], [...whole.values()], true);
}

/** A frame to compile a job by, with the layouts of an extent and a row that is never read. */
export function standInFor({ columns }: Extent, machine?: Machine): Frame {
  return tableOf(
    1,
    columns.map(({ name }) => name),
    columns.map((type) => new EncodedSeries(1, () => null, layoutOf(type, machine))),
  );
}

/** The address of some bytes in the arena, if they lie there. */
export function arenaAddressOf(bytes: Uint8Array): number | undefined {
  return leaseCovering(bytes)?.inArena ? bytes.byteOffset : undefined;
}

/** The machine on which the calling thread can read some bytes, in place if it can; `undefined` where WASM is refused. */
export function machineFor(bytes: Uint8Array): Machine | undefined {
  const machine = arenaAddressOf(bytes) === undefined ? privateMachine() : arenaMachine();
  return typeof machine === 'string' ? undefined : machine;
}
