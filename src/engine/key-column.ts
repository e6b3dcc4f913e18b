import { ColumnBuilder } from '../columns/builder.js';
import { type Column, SeriesColumn } from '../columns/column.js';
import { Dictionary } from '../columns/dictionary.js';
import { INT32, Lane, type Storage, type TypedArray } from '../columns/storage.js';
import { StoredSeries } from '../columns/stored-series.js';
import { inBatches, type Work } from '../core/work.js';
import type { GroupStep, Groups } from './group-step.js';
import type { Operand } from './operand.js';

/** One key of some groups as a column. `kind` is the kind of typed array that its source has. */
export function* keyColumn(
  step: GroupStep<unknown>,
  groups: Groups,
  position: number,
  kind: Storage | undefined,
): Work<TypedArray | Column<unknown>> {
  const { lane, nullable, big, dictionary } = step.keys[position] as Operand;
  // Narrow integers and the codes of strings are the table's words as they are, and need no boxing.
  const isNarrow = lane === Lane.I32 && !nullable && !big && !dictionary && kind?.lane === Lane.I32;
  const isText = dictionary && groups.size > 0 && typeof step.keyOf(groups.idAt(0), position) === 'string';
  if (isNarrow || (isText && (step.keys[position] as Operand).isColumn)) {
    const words = new Int32Array(groups.size);
    yield* inBatches(groups.size, (start, end) => step.wordsOf(groups, position, start, end, words));
    if (!dictionary) return kind === INT32 ? words : (new (kind as Storage).array(words as never) as TypedArray);
    return new SeriesColumn(
      new StoredSeries(
        { storage: INT32, nullable: false, dictionary: new Dictionary(dictionary.values) },
        { values: words },
      ),
    );
  }
  const column = new ColumnBuilder(groups.size);
  yield* inBatches(groups.size, (start, end) => {
    for (let row = start; row < end; row++) column.set(row, step.keyOf(groups.idAt(row), position));
  });
  return column.keys(kind);
}
