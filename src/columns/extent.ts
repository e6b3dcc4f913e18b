import { arenaMachine, privateMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import { DecimalSeries, limbNamed } from './decimal-series.js';
import { DecodingMemory } from './decoding-memory.js';
import { Dictionary } from './dictionary.js';
import { EncodedSeries } from './encoded-series.js';
import { Frame } from './frame.js';
import { leaseCovering } from './lease.js';
import type { Layout, Series } from './series.js';
import type { Storage } from './storage.js';
import { storageNamed } from './storage.js';

/** A column of an extent, as plain data. */
export interface ColumnType extends Omit<Layout, 'storage' | 'dictionary'> {
  readonly name: string;
  readonly storage: string;
  /** Whether it holds codes, which each decoding of the extent numbers anew. */
  readonly isCoded?: boolean | undefined;
}

/** Whole rows of a file, as bytes that any thread can decode: a row group, or a range of a CSV file. */
export interface Extent {
  /** The name of its decoder. */
  readonly format: string;
  readonly bytes: Uint8Array;
  /** The columns to decode. A decimal one is given as its limbs. */
  readonly columns: readonly ColumnType[];
  /** How many rows it has, if its format tells. */
  readonly rows?: number;
}

/** The most rows of so many columns that are decoded at once, fewer if some are JavaScript objects. A few bytes may stand for far more. */
export function rowsPerFrame(columns: number, hasObjects: boolean): number {
  return hasObjects ? 2 ** 17 : Math.max(2 ** 17, Math.min(2 ** 20, Math.floor(2 ** 24 / columns)));
}

/** Frames of up to a tile of rows, each of which lasts until the next is asked for; and then the lines that they took. */
export type Tiles = Generator<Frame, number, void>;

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
}

/** Decodes an extent of one format. */
export type Decoder = (extent: Extent, memory: DecodingMemory, place: Place) => Tiles;

/** A new layout for a column of this type. */
export function layoutOf({ name: _, storage, isCoded, ...traits }: ColumnType): Layout {
  const dictionary = isCoded ? Object.assign(new Dictionary(), { isLocal: true }) : undefined;
  return { ...traits, storage: storageNamed(storage) as Storage, dictionary };
}

/** The table of some columns, in which limbs have become their decimal columns again. */
export function tableOf(length: number, names: readonly string[], columns: readonly Series[]): Frame {
  const whole = new Map<string, Series>();
  for (const [i, name] of names.entries()) {
    const series = columns[i] as Series;
    const { limbCount } = series.layout;
    const [owner, limb] = (limbCount && limbNamed(name)) || [name, 0];
    if (limb === 0) whole.set(owner, limbCount ? new DecimalSeries(columns.slice(i, i + limbCount)) : series);
  }
  return new Frame(length, [...whole.keys()], [...whole.values()], true);
}

/** A frame to compile a job by, with the layouts of an extent and a row that is never read. */
export function standInFor({ columns }: Extent): Frame {
  return tableOf(
    1,
    columns.map(({ name }) => name),
    columns.map((type) => new EncodedSeries(1, () => null, layoutOf(type))),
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

/** The tiles of an extent. Its bytes lie in `machine`'s memory if that is the arena, and are copied there otherwise. */
export function* tilesOf(decode: Decoder, extent: Extent, machine: Machine | undefined, place: Place): Tiles {
  const memory = new DecodingMemory(machine, extent.bytes);
  try {
    return yield* decode(extent, memory, place);
  } finally {
    memory.free();
  }
}
