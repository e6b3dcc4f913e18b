import { ColumnBuilder } from '../columns/builder.js';
import { type Column, columnOf, SeriesColumn } from '../columns/column.js';
import { columnOfLog } from '../columns/log-column.js';
import { StoredSeries } from '../columns/stored-series.js';
import { ValueLog } from '../columns/value-log.js';
import type { ColumnKinds } from '../core/bytes.js';
import { inBatches, type Routine } from '../core/routine.js';
import { INT32, type Storage, type TypedArray } from '../memory/storage.js';
import type { Operand } from '../operands/operand.js';
import { keysOfWords } from '../operands/words.js';
import type { GroupStep, Groups } from '../steps/groups/group-step.js';
import type { Step } from '../steps/step.js';
import type { Dictionary } from '../text/dictionary.js';
import type { Definition } from './definition.js';
import { finishGroups } from './group-results.js';

/** Starts making the column of one key of some groups. `kind` is the kind of typed array that the key was read from. */
export function keyColumn(
  step: GroupStep<unknown>,
  groups: Groups,
  position: number,
  kind: Storage | undefined,
): Routine<TypedArray | Column<unknown>> {
  const key = step.keys[position] as Operand;
  const { dictionary } = key;
  if (step.nested || groups.size === 0) return boxedKeys(step, groups, position, kind);
  if (dictionary === undefined) return columnOfNumbers(key, step.wordsOf(position), kind);
  const isText = typeof step.keyOf(groups.idAt(0), position) === 'string' && step.work.facts.codeUses.has(dictionary);
  return isText ? columnOfCodes(step.wordsOf(position), dictionary) : boxedKeys(step, groups, position, kind);
}

function* columnOfCodes([unpacking]: readonly Routine<Int32Array>[], dictionary: Dictionary): Routine<Column<unknown>> {
  const values = yield* unpacking as Routine<Int32Array>;
  const layout = { storage: INT32, nullable: false, dictionary: dictionary.completed() };
  return new SeriesColumn(new StoredSeries(layout, { values }));
}

/** Numbers, bigints and dates are made of the table's words, and none is boxed. */
function* columnOfNumbers(
  { lane, bins, big, dates, nullable }: Operand,
  unpackings: readonly Routine<Int32Array>[],
  kind: Storage | undefined,
): Routine<TypedArray | Column<unknown>> {
  const words: Int32Array[] = [];
  for (const unpacking of unpackings) words.push(yield* unpacking);
  const present = nullable ? new Uint8Array(words.pop() as Int32Array) : undefined;
  const [lows, highs] = words as [Int32Array, Int32Array?];
  const values = highs ? yield* keysOfWords({ lane, bins }, lows, highs) : lows;
  return yield* columnOfLog(new ValueLog().append([{ values, present, type: { big, dates }, isOwn: true }]), kind);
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

/** The column of results for the groups within one outer group. `step` is `definition`, compiled under the groups of `owner`. */
export function* resultColumn(
  owner: GroupStep<unknown>,
  outer: number,
  definition: Definition,
  step: Step<unknown>,
  kinds: ColumnKinds,
): Routine<TypedArray | Column<unknown>> {
  const column = new ColumnBuilder(owner.container(outer).size);
  yield* finishGroups(owner, [outer], definition, step, kinds, (results) => column.pushAll(results));
  return columnOf(column.finish());
}
