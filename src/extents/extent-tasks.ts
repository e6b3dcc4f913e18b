// What a thread does with an extent. The calling thread does the same where it has no workers.

import { ColumnBuilder } from '../columns/builder.js';
import { Frame } from '../columns/frame.js';
import type { Slice } from '../columns/series.js';
import { StoredSeries } from '../columns/stored-series.js';
import { Fallback } from '../core/fallback.js';
import type { Routine } from '../core/routine.js';
import type { Parcel } from '../jobs/job.js';
import { KernelJob } from '../jobs/kernel-job.js';
import type { TypedArray } from '../memory/storage.js';
import { packCodes, placesIn, renumberCodes } from '../operands/text-lists.js';
import type { Definition } from '../plan/definition.js';
import type { Dictionary } from '../text/dictionary.js';
import { PackedDictionary } from '../text/encoded-dictionary.js';
import { type Machine, TILE } from '../wasm/machine.js';
import type { Decoder } from './decoding-memory.js';
import { type BadRow, type Extent, layoutOf, type Place, type Tiles } from './extent.js';
import { tilesOf } from './extent-tiles.js';
import { TileLayouts } from './tile-layouts.js';

/** How much an extent turned out to have. */
export interface Counts {
  readonly rows: number;
  readonly lines: number;
  /** The rows that a worker left out, with lines that count from 0. */
  readonly badRows?: readonly BadRow[];
  /** As `Place` has them, if they were asked for. */
  readonly spans?: Uint32Array[] | undefined;
}

/** What became of some tiles. */
export interface Visited<Result> extends Counts {
  readonly saved: Result;
}

/** What became of a run of extents, with the counts of each. */
export interface Decoded<Result> {
  readonly saved: Result;
  readonly rows: number;
  readonly each: readonly Counts[];
}

/** About the most bytes of bad rows that a worker keeps. The calling thread takes an extent with more, and tells of each at once. */
const KEPT_BYTES = 2 ** 21;

/** The place of an extent on a worker, which keeps the rows that are left out. */
function keeping(badRows: BadRow[], spans: Uint32Array[] | undefined): Place {
  let bytes = 0;
  const onBadRow = (row: BadRow): void => {
    bytes += row.text.length + row.reason.length + 64;
    if (bytes > KEPT_BYTES) throw new Fallback('An extent has too many bad rows to keep.');
    badRows.push(row);
  };
  return { firstLine: 0, onBadRow, spans };
}

/** The tiles of some extents in turn, whose codes agree, so that one job can fold them all. Each one's counts are added to `each`. */
export function tilesInTurn(
  decode: Decoder,
  extents: readonly Extent[],
  machine: Machine,
  each: Counts[],
  wantsSpans: boolean,
): Tiles {
  const layouts = new TileLayouts(machine);
  function* inTurn(): Generator<Frame, number, void> {
    for (const extent of extents) {
      const counts = { rows: 0, lines: 0, badRows: [], spans: wantsSpans ? [] : undefined };
      const tiles = tilesOf(decode, extent, machine, keeping(counts.badRows, counts.spans), layouts);
      try {
        let step = tiles.next();
        for (; !step.done; step = tiles.next()) {
          counts.rows += step.value.length;
          yield step.value;
        }
        each.push({ ...counts, lines: step.value });
      } finally {
        tiles.return(0);
      }
    }
    return 0;
  }
  const all = inTurn();
  return {
    next: () => all.next(),
    return(lines) {
      layouts.free();
      return all.return(lines);
    },
  };
}

/** Gives each tile to `visit`, with the number of its first row, pausing between tiles. The dictionaries are freed only after `end`. */
export function* visitTiles<Result>(
  tiles: Tiles,
  visit: (tile: Frame, row: number) => Routine<void> | undefined,
  end: (rows: number) => Result,
): Routine<Visited<Result>> {
  try {
    for (let rows = 0; ; yield) {
      const step = tiles.next();
      if (step.done) return { saved: end(rows), rows, lines: step.value };
      yield* visit(step.value, rows) ?? [];
      rows += step.value.length;
    }
  } finally {
    tiles.return(0);
  }
}

/** How the rows of an extent are numbered: in errors, and in states. */
export interface Numbering {
  readonly firstRow: number;
  readonly firstInStates: number;
}

/** Folds tiles on the kernels, and gives the state. It has none if there are no rows. */
export function* foldTiles(
  definition: Definition,
  tiles: Tiles,
  machine: Machine,
  { firstRow, firstInStates }: Numbering,
): Routine<Parcel<Visited<unknown>>> {
  let job: KernelJob<unknown> | undefined;
  function* fold(tile: Frame, row: number): Routine<void> {
    job ??= new KernelJob(definition, tile);
    job.work.machine = machine;
    job.work.rowOffset = firstInStates - firstRow;
    job.moveTo(tile, firstRow + row);
    for (let start = 0; start < tile.length; start += TILE) yield job.fold(start, Math.min(tile.length, start + TILE));
  }
  try {
    const decoded = yield* visitTiles(tiles, fold, () => job?.save());
    const [saved, transfers = []] = decoded.saved ?? [];
    return [{ ...decoded, saved }, transfers];
  } finally {
    job?.free();
  }
}

/** A dictionary for some codes that outlasts the decoder. If it has more entries than there are codes, the unused ones are dropped. */
function dictionaryFor(codes: TypedArray, dictionary: Dictionary, machine: Machine | undefined): Dictionary {
  const list = machine && dictionary.listOn(machine);
  if (list === undefined) return dictionary.completed();
  return new PackedDictionary(
    list.size > codes.length + 1 ? packCodes(list, renumberCodes([placesIn(codes)], list.size)) : list.pack(),
  );
}

/** Copies tiles out, end to end, and only once if their `rows` are known. The frame has the extent's columns, and so limbs in place of decimals. */
export function gatherTiles(
  extent: Extent,
  tiles: Tiles,
  machine: Machine | undefined,
  rows?: number,
): Routine<Visited<Frame>> {
  const names = extent.columns.map(({ name }) => name);
  let layouts = extent.columns.map((type) => layoutOf(type));
  const builders = rows === undefined ? undefined : layouts.map((layout) => new ColumnBuilder(rows, layout));
  const parts = names.map((): Slice[] => []);
  const copy = (tile: Frame): undefined => {
    layouts = names.map((name, i) => {
      const series = tile.column(name);
      const { values, present } = series.read(0, tile.length);
      if (builders) builders[i]?.append({ values, present });
      else parts[i]?.push({ values: values.slice(), present: present?.slice() });
      return series.layout;
    });
  };
  return visitTiles(tiles, copy, (length) => {
    const stored = layouts.map(({ dictionary, ...layout }, i) => {
      const column = builders?.[i] ?? new ColumnBuilder(length, layout);
      for (const part of parts[i]?.splice(0) ?? []) column.append(part);
      const { slice } = column;
      return new StoredSeries(
        { ...layout, dictionary: dictionary && dictionaryFor(slice.values, dictionary, machine) },
        slice,
      );
    });
    return new Frame(length, names, stored, true);
  });
}
