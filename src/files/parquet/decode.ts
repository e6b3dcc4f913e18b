import type { DecodingMemory } from '../../columns/decoding-memory.js';
import type { Extent, Tiles } from '../../columns/extent.js';
import { layoutOf, tableOf } from '../../columns/extent.js';
import { TileSeries, tileRowsFor } from '../../columns/tile-series.js';
import { SLACK } from '../../wasm/heap.js';
import { ChunkReader } from './chunk-reader.js';
import { damaged } from './errors.js';
import type { RowGroup } from './row-group.js';

/** Decodes the flat columns of a row group. */
export function* decodeParquet(extent: Extent, memory: DecodingMemory): Tiles {
  const group = extent as RowGroup;
  const names = group.columns.map(({ name }) => name);
  const capacity = Math.min(group.rows, tileRowsFor(names.length));
  // A page may end within a tile, and the kernels then write a little past the rows that they were given.
  const columns = group.columns.map((type) => new TileSeries(layoutOf(type), memory, capacity + SLACK));
  const readers = group.chunks.map(
    (chunk, i) => chunk && new ChunkReader(group, chunk, columns[i] as TileSeries, memory),
  );
  for (let done = 0; done < group.rows; done += capacity) {
    const count = Math.min(capacity, group.rows - done);
    for (const [i, series] of columns.entries()) {
      series.length = count;
      try {
        if (readers[i] === undefined) series.fillWithMissing();
        else readers[i].read(count);
      } catch (error) {
        throw damaged(group.file, error, group.chunks[i]?.name);
      }
    }
    yield tableOf(count, names, columns);
  }
  return 0;
}
