import type { Vector } from '../columns/series.js';
import { writerFor } from '../columns/tile-writer.js';
import { Fallback } from '../core/fallback.js';
import { isAbsent } from '../core/missing.js';
import { LANE_STORAGES, Lane, type Storage } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import { Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Reader } from '../selectors/selector.js';
import type { CodedType, Dictionary } from '../text/dictionary.js';
import { type Machine, TILE } from '../wasm/machine.js';
import { dictionaryOf } from './column-operand.js';
import { computedCodes } from './computed-codes.js';
import { Operand, type ValueType } from './operand.js';

/** Numbered values. */
export type NumberedValues = Pick<Dictionary, 'size' | 'valueAt' | 'valuesAround'>;

/** The different values of an operand. */
export interface EntrySource {
  readonly work: Workspace;
  /** Whether it is a whole column's dictionary, to which no entry is added. */
  readonly isFixed?: boolean;
  /** The address of each row's code. */
  codesOf(rows: Rows): number;
  /** What the codes that were read last stand for. */
  current(): NumberedValues;
}

/** What is made of each entry: numbers, bigints or dates in a lane, or else values with codes of their own. */
export type ResultType = Omit<ValueType, 'dictionary'> | CodedResults;

/** Results that have codes of their own. Where they `areKeys`, equal ones have one code. */
interface CodedResults {
  readonly holds: CodedType | undefined;
  readonly areKeys?: boolean;
}

/** Writes the words of the entries from code `first`, which is not 0, to the last, where that needs no JavaScript values. */
export type EntryKernel = (first: number, words: number, results: () => Dictionary) => void;

/** The byte that fills the word of an entry which no row has had yet. */
const UNKNOWN_BYTE = 0x80;
/** The word of such an entry. The kernels find it as the least word of a tile, so every other word must be greater. */
export const UNKNOWN: number = 0x80808080 | 0;

/** The entries of an operand's dictionary. They are not dear where a quick kernel takes them. */
export function entriesIn(operand: Operand, areDear = true): EntrySource {
  return {
    work: operand.work,
    isFixed: operand.column?.series.stored !== undefined,
    codesOf: (rows) => rows.vector(operand).address,
    current: dictionaryOf(operand, areDear),
  };
}

/** A word for each entry, and perhaps eight bytes too, found when the first row has the entry. */
class EntryTable {
  readonly words: Slots;
  readonly longs: Slots;
  private tabled: readonly [entries: NumberedValues, results: Dictionary | undefined] | undefined;

  constructor(
    private readonly source: EntrySource,
    private readonly wordFor: (value: unknown, code: number) => number,
    private readonly results: (() => Dictionary) | undefined,
    private readonly kernel: EntryKernel | undefined,
  ) {
    [this.words, this.longs] = [new Slots(source.work, 4), new Slots(source.work, 8)];
  }

  /** The address of its words, with room for all the entries that there are now. */
  private extended({ kernels }: Machine): number {
    const { words } = this;
    const [entries, results] = [this.source.current(), this.results?.()];
    if (this.tabled?.[0] !== entries || this.tabled[1] !== results) words.clear();
    this.tabled = [entries, results];
    const known = words.size;
    const table = words.reserve(entries.size);
    kernels.fillBytes(table + 4 * known, UNKNOWN_BYTE, 4 * (words.size - known));
    if (words.size > Math.max(1, known)) this.kernel?.(Math.max(1, known), table, this.results as () => Dictionary);
    return table;
  }

  /** The address of the word for each of some codes; or with `asMask`, of the mask of those that are above 0. */
  wordsOf({ machine, count }: Rows, codes: number, asMask = false): number {
    const [table, target] = [this.extended(machine), machine.scratch(4 * count)];
    while (!machine.kernels.lookUpCodes(codes, count, table, this.words.size, asMask, target))
      this.complete(machine, this.source.current(), codes / 4, count);
    return target;
  }

  /** The same, where `compute` gives the words of all the rows if any is unknown. */
  wordsOr(rows: Rows, codes: number, compute: (rows: Rows) => number): number {
    const { machine, count } = rows;
    const [table, target] = [this.extended(machine), machine.scratch(4 * count)];
    if (machine.kernels.lookUpCodes(codes, count, table, this.words.size, false, target)) return target;
    const words = compute(rows);
    const { i32 } = machine;
    for (let i = 0; i < count; i++) i32[table / 4 + (i32[codes / 4 + i] as number)] = i32[words / 4 + i] as number;
    return words;
  }

  private complete(machine: Machine, entries: NumberedValues, codes: number, count: number): void {
    const table = this.words.addressOf(0) / 4;
    // A user's function may start a job that makes the memory grow, so its view is taken anew after each call.
    let { i32 } = machine;
    const enter = (code: number, value: unknown): void => {
      const word = this.wordFor(value, code);
      machine.i32[table + code] = word;
    };
    for (let i = 0, last = -1; i < count; i++) {
      const code = i32[codes + i] as number;
      if (code === last || i32[table + code] !== UNKNOWN) continue;
      last = code;
      const [first, values] = entries.valuesAround?.(code) ?? [code, [entries.valueAt(code)]];
      for (let other = first; other < first + values.length; other++) {
        try {
          if (machine.i32[table + other] === UNKNOWN) enter(other, values[other - first]);
        } catch (error) {
          // A value is at fault only if a row has it.
          if (other === code) throw error;
        }
      }
      ({ i32 } = machine);
    }
  }
}

/** The mask of the rows whose entries pass a test. */
export function entryMask(source: EntrySource, test: Reader, kernel?: EntryKernel): (rows: Rows) => number {
  const table = new EntryTable(source, (value) => Number(Boolean(attempt(test, value))), undefined, kernel);
  return (rows) => table.wordsOf(rows, source.codesOf(rows), true);
}

/** What `compute` gives; where it throws, the four functions meet the same value and say what is wrong. */
function attempt(compute: Reader, value: unknown): unknown {
  try {
    return compute(value);
  } catch (error) {
    throw error instanceof Fallback ? error : new Fallback('A function refuses one of its values.');
  }
}

function coded(
  source: EntrySource,
  compute: Reader,
  { holds, areKeys }: CodedResults,
  kernel?: EntryKernel,
): [ValueType, Operand['compute']] {
  const use = computedCodes(holds, true, areKeys);
  const results = (): Dictionary => use.series.layout.dictionary as Dictionary;
  const table = new EntryTable(source, (value) => results().codeOf(attempt(compute, value)), results, kernel);
  source.work.facts.codeUses.set(results(), use);
  const type = { lane: Lane.I32, big: false, nullable: false, dictionary: results() };
  return [type, (rows) => ({ address: table.wordsOf(rows, source.codesOf(rows)), present: 0 })];
}

function inLanes(
  source: EntrySource,
  compute: Reader,
  type: ValueType,
  kernel?: EntryKernel,
): [ValueType, Operand['compute']] {
  if (type.lane === Lane.I32 && !type.nullable) {
    const table = new EntryTable(source, (value) => Number(attempt(compute, value)), undefined, kernel);
    return [type, (rows) => ({ address: table.wordsOf(rows, source.codesOf(rows)), present: 0 })];
  }
  const storage = LANE_STORAGES[type.lane] as Storage;
  const one = writerFor({ storage, nullable: true, dates: type.dates }, new storage.array(1), new Uint8Array(1));
  let hasMissing = false;
  const isPresent = (value: unknown, code: number): number => {
    const result = attempt(compute, value);
    if (!one.put(0, result)) throw new Fallback('A function gives a value that no typed array holds.');
    const address = table.longs.reserve(table.words.size) + 8 * code;
    source.work.machine.write(address, one.values);
    hasMissing ||= isAbsent(result);
    return Number(!isAbsent(result));
  };
  const table: EntryTable = new EntryTable(source, isPresent, undefined, undefined);
  const load = (rows: Rows): Vector => {
    const { machine, count } = rows;
    const codes = source.codesOf(rows);
    const [present, address] = [table.wordsOf(rows, codes, true), machine.scratch(8 * count)];
    machine.kernels.lookUpLongs(codes, count, table.longs.addressOf(0), address);
    if (type.lane === Lane.I32) machine.kernels.unpackWord(address, 2, 0, count, address);
    return { address, present: hasMissing ? present : 0 };
  };
  return [type, load];
}

/** What a function makes of each row's value. It is called once for each different value that a row has. */
export class MappedEntries extends Operand {
  constructor(
    private readonly source: EntrySource,
    private readonly mapper: Reader,
    type: ResultType,
    kernel?: EntryKernel,
  ) {
    super(
      source.work,
      ...('lane' in type ? inLanes(source, mapper, type, kernel) : coded(source, mapper, type, kernel)),
    );
    source.work.facts.cost += 1;
  }

  /** Whether its source is a complete dictionary that stays in the cache. */
  get hasFixedEntries(): boolean {
    return this.source.isFixed === true && this.source.current().size <= TILE;
  }

  /** `compute`, which gives a word for each row by its value here, is asked only for tiles that have a new entry. */
  remembering(compute: (rows: Rows) => number): (rows: Rows) => number {
    const { source } = this;
    const table = new EntryTable(source, () => UNKNOWN, undefined, undefined);
    return (rows) => table.wordsOr(rows, source.codesOf(rows), compute);
  }

  /** The same results, with NaN for a value that it refuses. */
  orNaN(): Operand {
    const mapper: Reader = (value) => {
      try {
        return this.mapper(value);
      } catch {
        return NaN;
      }
    };
    return new MappedEntries(this.source, mapper, this.lane === Lane.F64 && !this.dates ? this : { holds: undefined });
  }

  /** What `encode` makes of its results. */
  encoded(encode: Reader, type: ResultType): Operand {
    return new MappedEntries(this.source, (value) => encode(this.mapper(value)), type);
  }
}
