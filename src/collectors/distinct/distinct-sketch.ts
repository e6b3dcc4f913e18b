import { statisticsKernels } from '../../wasm/statistics-kernels.js';
// HyperLogLog with 2^14 registers, for a standard error of 0.81%. The hash is part of the record format.

import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { elementFailure, show } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { isDate } from '../../core/kinds.js';
import { lowerBound } from '../../core/lower-bound.js';
import { isAbsent, type Missing } from '../../core/missing.js';
import { Lane } from '../../memory/storage.js';
import { asDoubles } from '../../operands/conversions.js';
import type { EntryKernel } from '../../operands/mapped-entries.js';
import { entriesIn, MappedEntries } from '../../operands/mapped-entries.js';
import type { Operand } from '../../operands/operand.js';
import { onAsciiBytes } from '../../operands/text-search.js';
import { builtIn, characteristicsOf, eachResult, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Rows } from '../../runtime/rows.js';
import { type AnySelector, identity, originOf, readerOf, type Selector } from '../../selectors/selector.js';
import { GroupLists } from '../../steps/groups/group-lists.js';
import type { Scope } from '../../steps/scope.js';
import { requireKernelOperand } from '../../steps/scope.js';
import type { Step } from '../../steps/step.js';
import { TILE } from '../../wasm/machine.js';

const NAME = 'approximateCountingDistinct';
const REGISTERS = 2 ** 14;
const LONGEST_RUN = 32;
/** Past this many marks, the registers themselves are no larger. */
const SPARSE_LIMIT = 1024;
const SEEDS = { number: 0x9e3779b9, bigint: 0x3c6ef372, date: 0x6ed9eba1, other: 0x5a827999 };

/** A mark is a register's number times 64, plus a run; 0 marks nothing. A sketch starts as the sorted marks of the registers in use. */
interface Sketch {
  marks: number[];
  registers: Uint8Array | undefined;
}

function mix(x: number): number {
  const first = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

function markOfWords(low: number, upper: number, seed: number): number {
  const high = mix((upper + seed) | 0);
  const first = mix(low ^ high);
  const second = mix((first + high) | 0) | (1 << 31);
  return ((first >>> 18) << 6) | (32 - Math.clz32(second & -second));
}

const bits = new DataView(new ArrayBuffer(8));

function markOfDouble(value: number, seed: number): number {
  if (Number.isNaN(value)) bits.setBigInt64(0, 0x7ff8000000000000n);
  else bits.setFloat64(0, value + 0);
  return markOfWords(bits.getInt32(4), bits.getInt32(0), seed);
}

/** `undefined` for a value that has no hash. */
function markOf(value: unknown): number | undefined {
  if (isAbsent(value)) return 0;
  if (typeof value === 'number') return markOfDouble(value, SEEDS.number);
  if (isDate(value)) return markOfDouble(value.getTime(), SEEDS.date);
  if (typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 64n) {
    bits.setBigInt64(0, value);
    return markOfWords(bits.getInt32(4), bits.getInt32(0), SEEDS.bigint);
  }
  if (!['string', 'boolean', 'bigint'].includes(typeof value)) return undefined;
  const text = String(value);
  let low = text.length;
  let high = (typeof value).charCodeAt(1);
  for (let i = 0; i < text.length; i++) {
    low = mix(low ^ text.charCodeAt(i));
    high = (Math.imul(high, 0x01000193) + low) | 0;
  }
  return markOfWords(low, high, SEEDS.other);
}

function raise(sketch: Sketch, mark: number): void {
  const { marks, registers } = sketch;
  if (registers !== undefined) {
    if ((mark & 63) > (registers[mark >> 6] as number)) registers[mark >> 6] = mark & 63;
  } else if (mark !== 0) {
    const at = lowerBound(marks, mark & ~63);
    if (at < marks.length && (marks[at] as number) >> 6 === mark >> 6) marks[at] = Math.max(mark, marks[at] as number);
    else marks.splice(at, 0, mark);
    if (marks.length > SPARSE_LIMIT) registersOf(sketch);
  }
}

/** Moves a sketch's marks to registers, if it has none yet. */
function registersOf(sketch: Sketch): Uint8Array {
  sketch.registers ??= new Uint8Array(REGISTERS);
  for (const mark of sketch.marks.splice(0)) raise(sketch, mark);
  return sketch.registers;
}

function empty(): Sketch {
  return { marks: [], registers: undefined };
}

function marksOf({ marks, registers }: Sketch): number[] {
  if (registers === undefined) return marks;
  const inUse: number[] = [];
  for (let register = 0; register < REGISTERS; register++)
    if (registers[register] !== 0) inUse.push((register << 6) | (registers[register] as number));
  return inUse;
}

function merge(left: Sketch, right: Sketch): Sketch {
  const theirs = right.registers;
  if (theirs !== undefined) {
    const ours = registersOf(left);
    for (let i = 0; i < REGISTERS; i++) ours[i] = Math.max(ours[i] as number, theirs[i] as number);
  }
  for (const mark of right.marks) raise(left, mark);
  return left;
}

/** How many registers have a run of each length. */
const runs = new Int32Array(LONGEST_RUN + 1);

/** Ertl's estimator (2017), which is unbiased at every size and needs only arithmetic that every host rounds alike. */
function estimate(marks: readonly number[]): number {
  if (marks.length === 0) return 0;
  runs.fill(0);
  for (const mark of marks) (runs[mark & 63] as number)++;
  let harmonic = 0;
  for (let run = LONGEST_RUN; run > 0; run--) harmonic = (harmonic + (runs[run] as number)) / 2;
  let unused = 1 - marks.length / REGISTERS;
  let series = unused;
  for (let weight = 1; unused > 0; weight *= 2) {
    unused *= unused;
    series += unused * weight;
  }
  return Math.round((REGISTERS * REGISTERS) / (2 * Math.LN2) / (harmonic + REGISTERS * series));
}

const codec: Codec<Sketch> = {
  write(out, sketch) {
    const marks = marksOf(sketch);
    out.count(marks.length);
    for (const [i, mark] of marks.entries()) out.count(mark - (marks[i - 1] ?? 0));
  },
  read(input) {
    const sketch = empty();
    for (let left = input.length(), mark = 0; left > 0; left--) {
      mark += input.count();
      if (mark >= 64 * REGISTERS || mark % 64 < 1 || mark % 64 > LONGEST_RUN)
        throw corrupt('a register is out of range');
      raise(sketch, mark);
    }
    return sketch;
  },
};

/** The kernel that marks strings which are still bytes, if they are ASCII. */
function markingText(values: Operand): EntryKernel {
  return onAsciiBytes(values, (list, first, words) => {
    const { machine } = list;
    const hashes = machine.scratch(8 * TILE);
    for (let code = first; code < list.size; code += TILE) {
      const count = Math.min(TILE, list.size - code);
      statisticsKernels(machine).textWords(list.bytes, list.offsets + 4 * code, count, 'string'.charCodeAt(1), hashes);
      statisticsKernels(machine).distinctMarks(hashes, count, SEEDS.other, words + 4 * code);
    }
  });
}

/** A function that gives the address of the marks of some rows that have a value. */
function marking(values: Operand): (rows: Rows) => number {
  if (values.dictionary) {
    values.work.facts.hasChecks ||= values.dictionary.holds === undefined;
    const markOrRefuse = (value: unknown): number => {
      const mark = markOf(value);
      if (mark === undefined) throw new Fallback(`${NAME} is given a value that has no hash.`);
      return mark;
    };
    const type = { lane: Lane.I32, big: false, nullable: false };
    const marks = new MappedEntries(entriesIn(values), markOrRefuse, type, markingText(values));
    return (rows) => rows.vector(marks).address;
  }
  return (rows) => {
    const { machine, count } = rows;
    const [{ canonicalDoubles }, { distinctMarks }] = [machine.kernels, statisticsKernels(machine)];
    const marks = machine.scratch(8 * count);
    if (values.big) distinctMarks(rows.vector(values).address, count, SEEDS.bigint, marks);
    else {
      canonicalDoubles(rows.vector(asDoubles(values)).address, count, false, marks);
      distinctMarks(marks, count, values.dates ? SEEDS.date : SEEDS.number, marks);
    }
    return marks;
  };
}

interface SketchStep extends Step<Sketch> {
  /** The marks of a group's registers that are in use, in no order. */
  marksIn(group: number): number[];
}

function sketchStep({ work, grouped }: Scope, values: Operand): SketchStep {
  if (values.big && values.lane !== Lane.I64 && values.lane !== Lane.U64)
    throw new Fallback(`${NAME} is given narrow numbers as bigints.`);
  const mark = marking(values);
  const sketches = new GroupLists(work, (...args) => statisticsKernels(work.machine).mergeSketches(...args));
  work.facts.cost += grouped ? 5 : 2;
  const denseIn = (group: number): Sketch | undefined => {
    const { address, capacity } = sketches.listOf(group);
    return 4 * capacity === REGISTERS ? { marks: [], registers: work.machine.read(address, REGISTERS) } : undefined;
  };
  const marksIn = (group: number): number[] => {
    const [{ address, capacity }, { u32 }] = [sketches.listOf(group), work.machine];
    if (4 * capacity === REGISTERS) return marksOf(denseIn(group) as Sketch);
    const marks: number[] = [];
    for (let cell = address / 4; cell < address / 4 + capacity; cell++)
      if (u32[cell] !== 0) marks.push(u32[cell] as number);
    return marks;
  };
  return {
    commutative: true,
    fold(rows) {
      const kept = rows.having(values);
      const { machine, ids, count } = kept;
      const marks = mark(kept);
      sketches.fold(kept, (pool, lists, start) =>
        statisticsKernels(machine).raiseRegisters(pool, lists, ids, marks, start, count),
      );
    },
    save: () => sketches.save(),
    absorb: (saved, renumbering) => sketches.absorb(saved, renumbering),
    marksIn,
    container: (group) => denseIn(group) ?? { marks: marksIn(group).sort((a, b) => a - b), registers: undefined },
  };
}

/** About how many different numbers, bigints, strings, booleans and dates there are, in at most 16 KiB. Missing values are skipped. */
export function approximateCountingDistinct<T>(
  selector: Selector<T, number | bigint | string | boolean | Date | Missing> = identity,
): Collector<T, unknown, number> {
  const read = readerOf(selector, `the selector of ${NAME}`);
  const markAt = (element: unknown): number => {
    const value = read(element);
    const mark = markOf(value);
    if (mark !== undefined) return mark;
    const found = `${originOf(selector as AnySelector)} ${show(value)}`;
    throw elementFailure(
      TypeError,
      'VALUE_TYPE',
      (where) =>
        `${NAME} hashes numbers, bigints, strings, booleans and dates, but ${found}${where}. Select such a key.`,
    );
  };
  const fold: Fold<Sketch> = {
    supplier: empty,
    accumulator: (sketch, element) => raise(sketch, markAt(element)),
    combiner: merge,
    usage: using({ keys: [selector as AnySelector] }),
    codec,
    compile: (scope) => sketchStep(scope, requireKernelOperand(scope, selector as AnySelector, NAME)),
  };
  return builtIn<T, Sketch, number>({
    plan: { factory: NAME, args: [selector] },
    characteristics: characteristicsOf(),
    ...fold,
    finisher: (sketch) => estimate(marksOf(sketch)),
    finishGroups: (step, range) => eachResult(range, (group) => estimate((step as SketchStep).marksIn(group))),
  });
}
