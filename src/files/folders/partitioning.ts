import { limbNamed } from '../../columns/decimal-series.js';
import { EncodedSeries } from '../../columns/encoded-series.js';
import { Frame } from '../../columns/frame.js';
import { innerNamed } from '../../columns/inner-fields.js';
import type { Series } from '../../columns/series.js';
import type { ColumnType, Extent, Tiles } from '../../extents/extent.js';
import type { FilePart, Partition, WholeRows } from '../../scan/reader.js';
import { PickedFrame } from '../parquet/row-picker.js';
import { type PartitionColumn, shownValue } from './partitions.js';

/** Adds the columns of folders to the parts of the files that lack them. */
export class Partitioning {
  /** For a list of columns, the keys that it lacks and the list with those. Splits tell a change of types by the identity of the list. */
  private readonly lists = new WeakMap<Extent['columns'], readonly [PartitionColumn[], readonly ColumnType[]]>();

  constructor(private readonly keys: readonly PartitionColumn[]) {}

  private extended(extent: Extent, partition: Partition | undefined): Extent {
    const { columns } = extent;
    if (!this.lists.has(columns)) {
      const own = columns.map(({ name }) => (limbNamed(name) ?? innerNamed(name) ?? [name])[0]);
      const lacking = this.keys.filter(({ name }) => !own.includes(name));
      this.lists.set(columns, [lacking, [...columns, ...lacking.map(({ column }) => column)]]);
    }
    const [lacking, all] = this.lists.get(columns) as [PartitionColumn[], ColumnType[]];
    return lacking.length === 0
      ? extent
      : { ...extent, columns: all, constants: lacking.map(({ name }) => partition?.get(name) ?? null) };
  }

  /** A frame in which each row that has no value of its own for a key has the folder's. */
  private joined(frame: Frame, partition: Partition | undefined): Frame {
    // Rows that were picked from a frame have no columns, and have been given the folders' values with that frame.
    if (frame instanceof PickedFrame) return frame;
    const columns = new Map(frame.names.map((name, i) => [name, frame.columns[i] as Series]));
    for (const key of this.keys) {
      const own = columns.get(key.name);
      const at = (row: number): unknown => {
        const value = own?.at(row);
        return value === undefined ? shownValue(key, partition) : value;
      };
      if (own === undefined || own.isSparse) columns.set(key.name, new EncodedSeries(frame.length, at));
    }
    return new Frame(frame.length, [...columns.keys()], [...columns.values()], true);
  }

  private joinedTiles(tiles: Tiles, partition: Partition | undefined): Tiles {
    const next = (): ReturnType<Tiles['next']> => {
      const step = tiles.next();
      return step.done ? step : { value: this.joined(step.value, partition) };
    };
    return { next, return: (lines) => tiles.return(lines) };
  }

  private wholeRows(whole: WholeRows, partition: Partition | undefined): WholeRows {
    return {
      takeMemory: whole.takeMemory,
      only: (positions, whereabouts) => this.wholeRows(whole.only(positions, whereabouts), partition),
      parts: () => this.parts(whole.parts(), partition),
    };
  }

  async *parts(parts: AsyncGenerator<FilePart, void, void>, known?: Partition): AsyncGenerator<FilePart, void, void> {
    for await (const part of parts) {
      const { extent, complete, byScript, whole } = part;
      const partition = known ?? part.partition;
      yield {
        ...part,
        extent: this.extended(extent, partition),
        complete: complete && ((frame) => this.joined(complete(frame), partition)),
        byScript: byScript && ((place) => this.joinedTiles(byScript(place), partition)),
        whole: whole && this.wholeRows(whole, partition),
      };
    }
  }
}
