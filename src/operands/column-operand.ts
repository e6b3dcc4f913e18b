import type { Layout, Series, Slice, Vector } from '../columns/series.js';
import { Lane } from '../memory/storage.js';
import type { CodeUse, ColumnUse } from '../runtime/facts.js';
import type { Rows } from '../runtime/rows.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Dictionary } from '../text/dictionary.js';
import type { Machine } from '../wasm/machine.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';
import { Operand, type ValueType } from './operand.js';

/** What the kernels see of a column with this layout. */
export function typeOf({ storage, nullable, dates, dictionary }: Layout): ValueType {
  return { lane: storage.lane, big: storage.big, nullable, dates, dictionary };
}

/** Copies a slice into scratch memory. */
export function stageSlice(machine: Machine, { values, present }: Slice): Vector {
  return { address: machine.stage(values), present: present === undefined ? 0 : machine.stage(present) };
}

/** The values of a column in a whole tile. */
export function loadColumn(series: Series, { machine, work, count }: Rows): Vector {
  const { storage } = series.layout;
  const start = work.tileStart;
  let vector: Vector;
  if (series.inArena && machine.isShared) {
    const { values, present } = series.stored as Slice;
    vector = {
      address: values.byteOffset + start * storage.bytes,
      present: present === undefined ? 0 : present.byteOffset + start,
    };
  } else
    vector = series.load?.(machine, start, start + count) ?? stageSlice(machine, series.read(start, start + count));
  if (storage.code === storage.lane) return vector;
  const widened = machine.scratch((storage.lane === Lane.I32 ? 4 : 8) * count);
  machine.kernels.widen(storage.code, vector.address, count, widened);
  return { address: widened, present: vector.present };
}

/** The times of a column's dates, without the fractions that only an order sees. */
function wholeMilliseconds(column: Operand, type: ValueType): Operand {
  return new Operand(column.work, type, (rows) => {
    const [{ address, present }, target] = [rows.vector(column), rows.machine.scratch(8 * rows.count)];
    rows.machine.kernels.calculate(OPERATOR_CODES.floor, address, 64, address, 64, rows.count, target);
    return { address: target, present };
  });
}

/** The operand that reads a column of the job's frame. */
export function columnOperand(work: Workspace, name: string): Operand {
  return work.once(`column ${name}`, () => {
    const use: ColumnUse = { series: work.frame.column(name), needsDictionary: false, keepsCodes: false };
    work.facts.columns.set(name, use);
    const type = typeOf(use.series.layout);
    if (type.dictionary !== undefined) work.facts.codeUses.set(type.dictionary, use);
    const { isFine } = use.series.layout;
    const column = new Operand(work, { ...type, isFine }, (rows) => loadColumn(use.series, rows), use);
    return isFine ? Object.assign(wholeMilliseconds(column, type), { finer: column }) : column;
  });
}

function useOf({ work, dictionary }: Operand): CodeUse | undefined {
  return dictionary && work.facts.codeUses.get(dictionary);
}

/** Says that a state holds the codes of `operand`, if it has any. */
export function keepCodes(operand: Operand): void {
  const use = useOf(operand);
  if (use !== undefined) use.keepsCodes = true;
}

/**
 * A function that gives the dictionary of `operand`, with its values, on whichever thread the job runs. It grows as
 * rows are read; unless a state keeps the codes, a new one may take its place between tiles.
 * @param isDear Whether what is done with an entry takes longer than finding that it has been met before.
 */
export function dictionaryOf(operand: Operand, isDear = true): () => Dictionary {
  const use = useOf(operand);
  if (use !== undefined) {
    use.needsDictionary = true;
    use.hasDearEntries ||= isDear;
  }
  return () => (use?.series.layout ?? operand).dictionary as Dictionary;
}
