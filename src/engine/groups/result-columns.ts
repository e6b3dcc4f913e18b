import { ColumnBuilder } from '../../columns/builder.js';
import { type Column, columnOf, SeriesColumn } from '../../columns/column.js';
import type { Dictionary } from '../../columns/dictionary.js';
import { FLOAT64, INT32, Lane, type Storage, type TypedArray } from '../../columns/storage.js';
import { StoredSeries } from '../../columns/stored-series.js';
import type { ColumnKinds } from '../../core/bytes.js';
import { inBatches, type Routine } from '../../core/routine.js';
import type { Operand } from '../../operands/operand.js';
import type { Definition } from '../definition.js';
import type { Step } from '../step.js';
import { finishGroups } from './group-results.js';
import type { GroupStep } from './group-step.js';
import type { Groups } from './key-step.js';

/** Starts on one key of some groups as a column. `kind` is the kind of typed array that its source has. */
export function keyColumn(
  step: GroupStep<unknown>,
  groups: Groups,
  position: number,
  kind: Storage | undefined,
): Routine<TypedArray | Column<unknown>> {
  const { lane, nullable, big, dictionary } = step.keys[position] as Operand;
  // Narrow integers and the codes of strings are the table's words as they are, and need no boxing.
  const isNarrow = lane === Lane.I32 && !nullable && !big && !dictionary && kind?.lane === Lane.I32;
  const isText = dictionary && groups.size > 0 && typeof step.keyOf(groups.idAt(0), position) === 'string';
  const areWords = !step.nested && (isNarrow || (isText && step.work.facts.codeUses.has(dictionary)));
  if (step.keys[position]?.dates && groups.size > 0) return dateKeys(step, groups, position);
  return areWords ? columnOfWords(step.wordsOf(position), dictionary, kind) : boxedKeys(step, groups, position, kind);
}

function* columnOfWords(
  unpacking: Routine<Int32Array>,
  dictionary: Dictionary | undefined,
  kind: Storage | undefined,
): Routine<TypedArray | Column<unknown>> {
  const words = yield* unpacking;
  if (!dictionary) return kind === INT32 ? words : (new (kind as Storage).array(words as never) as TypedArray);
  const layout = { storage: INT32, nullable: false, dictionary: dictionary.completed() };
  return new SeriesColumn(new StoredSeries(layout, { values: words }));
}

function* dateKeys(step: GroupStep<unknown>, groups: Groups, position: number): Routine<TypedArray | Column<unknown>> {
  const column = new ColumnBuilder(groups.size, { storage: FLOAT64, nullable: false, dates: true });
  yield* inBatches(groups.size, (start, end) => {
    for (let row = start; row < end; row++) {
      const date = step.keyOf(groups.idAt(row), position) as Date | null;
      if (date === null) column.pushMissing();
      else column.push(date.getTime());
    }
  });
  return columnOf(column.finish());
}

function* boxedKeys(
  step: GroupStep<unknown>,
  groups: Groups,
  position: number,
  kind: Storage | undefined,
): Routine<TypedArray | Column<unknown>> {
  const column = new ColumnBuilder(groups.size);
  yield* inBatches(groups.size, (start, end) => {
    for (let row = start; row < end; row++) column.push(step.keyOf(groups.idAt(row), position));
  });
  return column.finishAs(kind);
}

/** The results of some groups of `owner` as a column. `step` is what `definition` compiled under them. */
export function* resultColumn(
  owner: GroupStep<unknown>,
  groups: Groups,
  definition: Definition,
  step: Step<unknown>,
  kinds: ColumnKinds,
): Routine<TypedArray | Column<unknown>> {
  const column = new ColumnBuilder(groups.size);
  yield* finishGroups(owner, groups, definition, step, kinds, (results) => column.pushAll(results));
  return columnOf(column.finish());
}
