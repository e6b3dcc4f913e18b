// A row that may win is kept as a copy of its bytes, so that winners can be fetched even from a pipe, which is read only once.

import type { Extent } from '../../extents/extent.js';
import type { FilePart, Whereabouts, WholeRows } from '../../scan/reader.js';
import { linesBetween } from './lines.js';

/** Whole rows of a file of text. */
interface TextRange extends Extent {
  /** Given where its rows were picked from a longer range: their spans, with the lines that were before each there. */
  readonly excerpt?: Uint32Array;
}

/** How many lines were before an offset of an excerpt, in the range that it was picked from. */
export function linesInExcerpt(bytes: Uint8Array, spans: Uint32Array, offset: number): number {
  let at = 0;
  while ((spans[at + 3] ?? Infinity) <= offset) at += 3;
  return (spans[at + 2] as number) + linesBetween(bytes, spans[at] as number, offset);
}

/** The spans of the rows at some positions. */
function spansAt(tiles: readonly Uint32Array[], positions: Int32Array): Uint32Array {
  const picked = new Uint32Array(3 * positions.length);
  for (let i = 0, tile = 0, before = 0; i < positions.length; i++) {
    const at = 3 * (positions[i] as number);
    while (at >= before + (tiles[tile] as Uint32Array).length) before += (tiles[tile++] as Uint32Array).length;
    for (let part = 0; part < 3; part++) picked[3 * i + part] = tiles[tile]?.[at - before + part] as number;
  }
  return picked;
}

function excerptOf<Range extends TextRange>(range: Range, tiles: readonly Uint32Array[], positions: Int32Array): Range {
  const excerpt = spansAt(tiles, positions);
  let length = 0;
  for (let at = 0; at < excerpt.length; at += 3) length += (excerpt[at + 1] as number) - (excerpt[at] as number);
  const bytes = new Uint8Array(length);
  for (let at = 0, end = 0; at < excerpt.length; at += 3) {
    const row = range.bytes.subarray(excerpt[at], excerpt[at + 1]);
    bytes.set(row, end);
    excerpt[at] = end;
    end += row.length;
    excerpt[at + 1] = end;
  }
  return { ...range, bytes, excerpt };
}

/** The rows of a part whose extent has all the columns that a job may want. `partOf` makes the part of some of them. */
export function wholeRowsOf<Range extends TextRange>(part: FilePart, partOf: (excerpt: Range) => FilePart): WholeRows {
  const range = part.extent as Range;
  return {
    takeMemory: true,
    only(positions, whereabouts) {
      const { spans, firstLine }: Whereabouts = range.excerpt
        ? { spans: [range.excerpt], firstLine: part.firstLine as number }
        : whereabouts;
      const extent = excerptOf(range, spans, positions);
      const some = partOf(extent);
      return wholeRowsOf({ ...some, firstLine, isSmall: some.isSmall || extent.bytes.length < 2 ** 14 }, partOf);
    },
    async *parts() {
      yield part;
    },
  };
}
