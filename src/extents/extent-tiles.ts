import { Frame } from '../columns/frame.js';
import { type Machine, TILE } from '../wasm/machine.js';
import { type Decoder, DecodingMemory } from './decoding-memory.js';
import type { Extent, Place, Tiles } from './extent.js';
import type { TileLayouts } from './tile-layouts.js';
import { TileSeries } from './tile-series.js';

/** Decodes an extent that has `constants`. */
function* withConstants(
  decode: Decoder,
  extent: Extent,
  memory: DecodingMemory,
  place: Place,
): Generator<Frame, number, void> {
  const { columns, constants = [] } = extent;
  const types = columns.slice(-constants.length);
  const added = types.map((type, i) => {
    const [series, value] = [new TileSeries(type, memory, TILE), constants[i]];
    if (value === null) series.fillWithMissing();
    else (series.values.values as Float64Array).fill(series.layout.dictionary?.codeOf(value) ?? (value as number));
    return series;
  });
  const tiles = decode({ ...extent, columns: columns.slice(0, -constants.length) }, memory, place);
  for (let step = tiles.next(); ; step = tiles.next()) {
    if (step.done) return step.value;
    const { length, names, columns: own } = step.value;
    for (const series of added) series.length = length;
    yield new Frame(length, [...names, ...types.map(({ name }) => name)], [...own, ...added], true);
  }
}

/**
 * The tiles of an extent. Its bytes lie in `machine`'s memory if that is the arena, and are copied there otherwise.
 * Their dictionaries outlast the last tile, until `return` is called, or for as long as the `layouts` that are given.
 */
export function tilesOf(
  decode: Decoder,
  extent: Extent,
  machine: Machine | undefined,
  place: Place,
  layouts?: TileLayouts,
): Tiles {
  const memory = new DecodingMemory(machine, extent.bytes, layouts);
  const tiles = extent.constants ? withConstants(decode, extent, memory, place) : decode(extent, memory, place);
  return {
    next: () => tiles.next(),
    return(lines) {
      memory.free();
      return tiles.return(lines);
    },
  };
}
