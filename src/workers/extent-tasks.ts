import { ColumnBuilder } from '../columns/builder.js';
import { Dictionary } from '../columns/dictionary.js';
import type { BadRow, Extent, Place, Tiles } from '../columns/extent.js';
import { layoutOf } from '../columns/extent.js';
import { Frame } from '../columns/frame.js';
import type { Slice } from '../columns/series.js';
import { StoredSeries } from '../columns/stored-series.js';
import { Fallback } from '../core/fallback.js';
import type { Routine } from '../core/routine.js';
import type { Definition } from '../engine/definition.js';
import type { Parcel } from '../engine/job.js';
import { KernelJob } from '../engine/kernel-job.js';
import type { Machine } from '../wasm/machine.js';

// What a thread does with an extent. The calling thread does the same where it has no workers.

/** What became of an extent. */
export interface Decoded<Result> {
  readonly saved: Result;
  readonly rows: number;
  readonly lines: number;
  /** The rows that a worker left out, with lines that count from 0. */
  readonly badRows?: readonly BadRow[];
}

/** About the most bytes of bad rows that a worker keeps. The calling thread takes an extent with more, and tells of each at once. */
const KEPT_BYTES = 2 ** 21;

/** The place of an extent on a worker, which keeps the rows that are left out. */
export function keeping(badRows: BadRow[]): Place {
  let bytes = 0;
  const onBadRow = (row: BadRow): void => {
    bytes += row.text.length + row.reason.length + 64;
    if (bytes > KEPT_BYTES) throw new Fallback('An extent has too many bad rows to keep.');
    badRows.push(row);
  };
  return { firstLine: 0, onBadRow };
}

/** Gives each tile to `visit`, with the number of its first row, and may pause between them. */
export function* visitTiles(
  tiles: Tiles,
  visit: (tile: Frame, row: number) => Routine<void> | undefined,
): Routine<Decoded<undefined>> {
  try {
    for (let rows = 0; ; yield) {
      const step = tiles.next();
      if (step.done) return { saved: undefined, rows, lines: step.value };
      yield* visit(step.value, rows) ?? [];
      rows += step.value.length;
    }
  } finally {
    tiles.return(0);
  }
}

/** Folds tiles on the kernels, and gives the state. It has none if there are no rows. */
export function* foldTiles(definition: Definition, tiles: Tiles, machine: Machine): Routine<Parcel<Decoded<unknown>>> {
  let job: KernelJob<unknown> | undefined;
  try {
    const decoded = yield* visitTiles(tiles, (tile, row) => {
      job ??= new KernelJob(definition, tile);
      job.work.machine = machine;
      job.moveTo(tile, row);
      return void job.fold(0, tile.length);
    });
    const [saved, transfers = []] = job?.save() ?? [];
    return [{ ...decoded, saved }, transfers];
  } finally {
    job?.free();
  }
}

/** Copies tiles out, end to end. The frame has the extent's columns, and so limbs in place of decimals. */
export function* gatherTiles({ columns }: Extent, tiles: Tiles): Routine<Decoded<Frame>> {
  const names = columns.map(({ name }) => name);
  const parts = columns.map((): Slice[] => []);
  let layouts = columns.map(layoutOf);
  const decoded = yield* visitTiles(tiles, (tile) => {
    layouts = names.map((name, i) => {
      const series = tile.column(name);
      const { values, present } = series.read(0, tile.length);
      parts[i]?.push({ values: values.slice(), present: present?.slice() });
      return series.layout;
    });
    return undefined;
  });
  const stored = layouts.map(({ dictionary, ...layout }, i) => {
    const column = new ColumnBuilder(decoded.rows, layout);
    for (const part of parts[i]?.splice(0) ?? []) column.append(part);
    return new StoredSeries({ ...layout, dictionary: dictionary && new Dictionary(dictionary.values) }, column.slice);
  });
  return { ...decoded, saved: new Frame(decoded.rows, names, stored, true) };
}
