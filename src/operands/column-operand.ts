import { LONGEST_STAGED, type MadeSeries } from '../columns/made-series.js';
import type { Layout, Series, Slice, Vector } from '../columns/series.js';
import { FLOAT32, Lane, type Storage, UINT32 } from '../memory/storage.js';
import type { CodeUse, ColumnUse } from '../runtime/facts.js';
import type { Rows } from '../runtime/rows.js';
import { Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Dictionary } from '../text/dictionary.js';
import type { Machine } from '../wasm/machine.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';
import { Operand, type ValueType } from './operand.js';

/** What the kernels see of a column with this layout. */
export function typeOf({ storage, nullable, dates, dictionary, range = storage.range }: Layout): ValueType {
  return { lane: storage.lane, big: storage.big, nullable, dates, dictionary, range };
}

/** Copies a slice into scratch memory. */
export function stageSlice(machine: Machine, { values, present }: Slice): Vector {
  return { address: machine.stage(values), present: present === undefined ? 0 : machine.stage(present) };
}

/** The address of a tile's records. They are copied into WASM memory once for all of their fields. */
function loadRecords(series: MadeSeries, { machine, work, count }: Rows): number {
  const { recipe } = series;
  if (recipe.kind !== 'field') return 0;
  if (series.inArena && machine.isShared) return recipe.records.byteOffset + work.tileStart * recipe.stride;
  const copies = work.once('records', () => new WeakMap<Uint8Array, { room: Slots; tile: number }>());
  const copy = copies.get(recipe.records) ?? { room: new Slots(work, recipe.stride), tile: -1 };
  copies.set(recipe.records, copy);
  if (copy.tile !== work.tiles)
    machine.write(copy.room.reserve(count), series.recordsOf(work.tileStart, work.tileStart + count));
  copy.tile = work.tiles;
  return copy.room.addressOf(0);
}

/** Whether the kernels make a column's tiles. */
function isMadeHere(series: Series, { isShared }: Machine): series is MadeSeries {
  const { recipe, inArena } = series;
  return (
    recipe !== undefined && (recipe.kind !== 'field' || recipe.stride <= LONGEST_STAGED || (isShared && !!inArena))
  );
}

/** The values of a column in a whole tile, and their type, which may be narrower than its lane. */
function loadStored(series: Series, rows: Rows): [Vector, Storage] {
  const { machine, work, count } = rows;
  const [{ stored, layout }, start] = [series, work.tileStart];
  if (isMadeHere(series, machine)) {
    const address = machine.scratch(series.made.bytes * count);
    series.make(machine, start, count, loadRecords(series, rows), address);
    return [{ address, present: 0 }, series.made];
  }
  const vector =
    stored && series.inArena && machine.isShared
      ? {
          address: stored.values.byteOffset + start * layout.storage.bytes,
          present: stored.present === undefined ? 0 : stored.present.byteOffset + start,
        }
      : (series.load?.(machine, start, start + count, work.wanted) ??
        stageSlice(machine, series.read(start, start + count)));
  return [vector, layout.storage];
}

function widened({ machine, count }: Rows, vector: Vector, { code, lane }: Storage): Vector {
  if (code === lane) return vector;
  const address = machine.scratch((lane === Lane.I32 ? 4 : 8) * count);
  machine.kernels.widen(code, vector.address, count, address);
  return { address, present: vector.present };
}

/** The values of a column in a whole tile. */
export function loadColumn(series: Series, rows: Rows): Vector {
  return widened(rows, ...loadStored(series, rows));
}

/** The operand of a column whose 32 bits take a lane of 64. What needs no more than the bits does not widen them. */
function narrowColumn(work: Workspace, use: ColumnUse, type: ValueType): Operand {
  const { storage, nullable } = use.series.layout;
  const bits = new Operand(
    work,
    { lane: Lane.I32, big: false, nullable },
    (rows) => loadStored(use.series, rows)[0],
    use,
  );
  const column = new Operand(work, type, (rows) => widened(rows, rows.vector(bits), storage), use);
  return Object.assign(column, storage === FLOAT32 ? { singles: bits } : { words: () => bits });
}

/** The times of a column's dates, without the fractions that only an order sees. */
function wholeMilliseconds(column: Operand, type: ValueType): Operand {
  return new Operand(column.work, type, (rows) => {
    const [{ address, present }, target] = [rows.vector(column), rows.machine.scratch(8 * rows.count)];
    rows.machine.kernels.calculate(OPERATOR_CODES.floor, address, 64, address, 64, rows.count, target);
    return { address: target, present };
  });
}

/** Roughly what making a value takes. */
const MAKING_NANOS = { none: 0, range: 0.05, field: 0.15, random: 1 };

/** The operand that reads a column of the job's frame. */
export function columnOperand(work: Workspace, name: string): Operand {
  return work.once(`column ${name}`, () => {
    const use: ColumnUse = { series: work.frame.column(name), needsDictionary: false, keepsCodes: false };
    work.facts.columns.set(name, use);
    const type = typeOf(use.series.layout);
    work.facts.cost += MAKING_NANOS[use.series.recipe?.kind ?? 'none'];
    if (type.dictionary !== undefined) work.facts.codeUses.set(type.dictionary, use);
    const { isFine, storage } = use.series.layout;
    if (storage === FLOAT32 || storage === UINT32) return narrowColumn(work, use, type);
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
