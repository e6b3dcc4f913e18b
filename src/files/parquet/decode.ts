import type { DecodingMemory } from '../../columns/decoding-memory.js';
import type { Extent } from '../../columns/extent.js';
import { tableOf } from '../../columns/extent.js';
import type { Frame } from '../../columns/frame.js';
import { TileSeries, tileRowsFor } from '../../columns/tile-series.js';
import { Fallback } from '../../core/fallback.js';
import { SLACK } from '../../wasm/heap.js';
import { ChunkReader } from './chunk-reader.js';
import { damaged } from './errors.js';
import type { RowGroup } from './row-group.js';
import { RowPicker } from './row-picker.js';

/** Decodes the flat columns of a row group. */
export function* decodeParquet(extent: Extent, memory: DecodingMemory): Generator<Frame, number, void> {
  const group = extent as RowGroup;
  const names = group.columns.map(({ name }) => name);
  const capacity = Math.min(group.rows, tileRowsFor(names.length));
  // A page may end within a tile, and the kernels then write a little past the rows that they were given.
  const columns = group.columns.map((type) => new TileSeries(type, memory, capacity + SLACK));
  const structs = columns.slice(group.chunks.length);
  const readers = group.chunks.map(
    (chunk, i) => chunk && new ChunkReader(group, chunk, columns[i] as TileSeries, memory, structs),
  );
  const { wanted } = group;
  const picker = wanted && new RowPicker(wanted, memory, capacity);
  for (let done = 0; done < group.rows && !picker?.isDone; done += capacity) {
    const count = Math.min(capacity, group.rows - done);
    const length = picker?.moveTo(done, count) ?? count;
    for (const series of columns) series.length = length;
    for (const [i, reader] of readers.entries()) {
      const series = columns[i] as TileSeries;
      try {
        if (reader === undefined) series.fillWithMissing();
        else if (length === 0) reader.skip(count);
        else reader.read(count, picker?.mask);
      } catch (error) {
        throw error instanceof Fallback ? error : damaged(group.file, error, group.chunks[i]?.name);
      }
      picker?.pack(series);
    }
    if (length > 0) yield tableOf(length, names, columns);
  }
  return 0;
}
