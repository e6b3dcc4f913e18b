import type { Frame } from '../../columns/frame.js';
import { Fallback } from '../../core/fallback.js';
import type { DecodingMemory } from '../../extents/decoding-memory.js';
import { type Extent, tableOf } from '../../extents/extent.js';
import { TileSeries, tileRowsFor } from '../../extents/tile-series.js';
import { SLACK } from '../../wasm/heap.js';
import { ChunkReader } from './chunk-reader.js';
import { damaged } from './errors.js';
import type { RowGroup } from './row-group.js';
import { RowPicker } from './row-picker.js';

/** The tile of a row group that is in hand. */
class GroupReader {
  private readonly names: readonly string[];
  private readonly columns: readonly TileSeries[];
  private readonly readers: readonly (ChunkReader | undefined)[];
  private readonly picker: RowPicker | undefined;
  private readonly capacity: number;
  private readonly rows: number;
  private done = 0;
  private table: Frame | undefined;

  constructor(
    private readonly group: RowGroup,
    memory: DecodingMemory,
  ) {
    const { columns: types, chunks, rows, wanted } = group;
    this.rows = rows;
    this.names = types.map(({ name }) => name);
    this.capacity = Math.min(rows, tileRowsFor(types.length));
    // A page may end within a tile, and the kernels then write a little past the rows that they were given.
    const columns = types.map((type) => new TileSeries(type, memory, this.capacity + SLACK));
    const structs = columns.slice(chunks.length);
    this.columns = columns;
    this.readers = chunks.map(
      (chunk, i) => chunk && new ChunkReader(group, chunk, columns[i] as TileSeries, memory, structs),
    );
    this.picker = wanted && new RowPicker(wanted, memory, this.capacity);
  }

  private readColumn(column: number, count: number): void {
    const { picker, group } = this;
    const [series, reader] = [this.columns[column] as TileSeries, this.readers[column]];
    // Only the last tile has fewer rows.
    if (series.pending) reader?.skip(this.capacity);
    series.pending = (wanted) => {
      try {
        if (reader === undefined) series.fillWithMissing();
        else reader.read(count, wanted);
      } catch (error) {
        throw error instanceof Fallback ? error : damaged(group.file, error, group.chunks[column]?.name);
      }
    };
    // The columns of structs are filled along with a column within them.
    if (picker || group.chunks[column]?.holders.length) series.settle(picker?.mask);
    picker?.pack(series);
  }

  /** The next tile that has rows. */
  next(): Frame | undefined {
    const { picker, columns } = this;
    while (this.done < this.rows && !picker?.isDone) {
      const count = Math.min(this.capacity, this.rows - this.done);
      const length = picker?.moveTo(this.done, count) ?? count;
      this.done += count;
      for (let i = 0; i < columns.length; i++) (columns[i] as TileSeries).length = length;
      for (let i = 0; i < this.readers.length; i++) this.readColumn(i, count);
      if (length === 0) continue;
      if (this.table?.length !== length) this.table = tableOf(length, this.names, columns);
      return this.table;
    }
    return undefined;
  }
}

/** Decodes the flat columns of a row group. */
export function* decodeParquet(extent: Extent, memory: DecodingMemory): Generator<Frame, number, void> {
  const reader = new GroupReader(extent as RowGroup, memory);
  for (let tile = reader.next(); tile !== undefined; tile = reader.next()) yield tile;
  return 0;
}
