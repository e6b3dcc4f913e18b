// One loop that makes each row of a frame, takes it through a stream's filters and mappers, and puts what the collector reads of it into a tile.
// Where V8 inlines all the functions, it makes no object for a row at all.

import { generated, MAY_GENERATE } from '#code-generation';
import type { Frame } from '../columns/frame.js';
import { arraysOf, directAccessTo, hasRowCode, othersOf, rowCode } from '../columns/row-code.js';
import { textOf } from '../core/function-tree.js';
import type { Reader } from '../selectors/selector.js';
import { type ElementFrame, Thrown } from './element-frame.js';

/** A filter or a mapper of a stream. */
export interface Passage {
  readonly compute: Reader;
  readonly isFilter: boolean;
}

/** Some rows of a frame that are being read. */
export interface RowCursor {
  readonly frame: Frame;
  next: number;
  readonly end: number;
}

/** The tile that is being filled. */
export interface TileCursor {
  index: number;
  /** The row that each of its elements stems from. */
  readonly rows: Int32Array;
  /** Set to the element, in a box, that has a value which does not fit its column. */
  unfit?: [unknown];
}

/** Takes rows up to `end`, until the tile is full. `source.next` is left at a row that throws or does not fit. */
export type RowExtractor = (source: RowCursor, end: number, tile: TileCursor) => void;

function generatedLoop(frame: Frame, passages: readonly Passage[], target: ElementFrame): RowExtractor | undefined {
  const direct = frame.columns.map(directAccessTo);
  const isPlain = hasRowCode(frame.columns) && !frame.isSparse;
  const row = rowCode(isPlain ? direct : [], frame.isTable ? frame.names : undefined, false);
  const { parameters, values, prologue, lines, site } = target.extractionCode('{ tile.unfit = [element]; break; }');
  const steps = passages.map(({ isFilter }, i) =>
    isFilter ? `if (!pass${i}(element)) continue;` : `element = pass${i}(element);`,
  );
  const make = generated<(...parts: unknown[]) => RowExtractor>(
    `(${[...parameters, ...passages.map((_, i) => `pass${i}`), ...row.arrays, ...row.others]}) => (source, end, tile) => {
      ${prologue}
      const { rows } = tile, { frame } = source, start = 0;
      let { index } = tile, row = source.next;
      try {
        for (; row < end && index < rows.length; row++) {
          let element = ${isPlain ? row.element : 'frame.elementAt(row)'}, value;
          ${steps.join(' ')}
          ${lines}
          rows[index++] = row;
        }
      } finally { tile.index = index; source.next = row; }
    }`,
    `${site} ${passages.map(({ compute }) => textOf(compute))} ${frame.columns.map(({ layout }) => layout.storage.name)}`,
  );
  const columns = isPlain ? [...arraysOf(direct), ...othersOf(direct, frame.columns)] : [];
  return make?.(...values, ...passages.map(({ compute }) => compute), ...columns);
}

/** The loop for the rows of one frame. */
export function rowExtractor(frame: Frame, passages: readonly Passage[], target: ElementFrame): RowExtractor {
  const made = MAY_GENERATE && generatedLoop(frame, passages, target);
  if (made)
    return (source, end, tile) => {
      // The loop reads past the end of an array that has been detached, and holding a frame throws for one.
      frame.hold()();
      made(source, end, tile);
      frame.hold()();
    };
  const [extract, held] = [target.extractor(), [undefined] as [unknown]];
  const passes = ({ compute, isFilter }: Passage): unknown => {
    if (isFilter) return compute(held[0]);
    held[0] = compute(held[0]);
    return true;
  };
  return (source, end, tile) => {
    for (; source.next < end && tile.index < tile.rows.length; source.next++) {
      const { index } = tile;
      held[0] = frame.elementAt(source.next);
      if (!passages.every(passes)) continue;
      try {
        extract(held, -index, tile, index + 1);
      } catch (error) {
        if (error instanceof Thrown) throw error;
      }
      if (tile.index === index) {
        tile.unfit = held;
        return;
      }
      tile.rows[index] = source.next;
    }
  };
}
