// HyperLogLog with 2^14 registers, for a standard error of 0.81%.

import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { elementFailure, show } from '../../core/errors.js';
import { lowerBound } from '../../core/lower-bound.js';
import type { Missing } from '../../core/missing.js';
import type { Operand } from '../../operands/operand.js';
import { builtIn, characteristicsOf, eachResult, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { type Keys, keysOf } from '../../selectors/keys.js';
import type { LooseSelector, TakenBy } from '../../selectors/selector.js';
import { type AnySelector, identity, originOf, type Selector } from '../../selectors/selector.js';
import { GroupLists } from '../../steps/groups/group-lists.js';
import { requireKernelOperand, type Scope } from '../../steps/scope.js';
import type { Step } from '../../steps/step.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { marking, markingLists, markOf } from './hashing.js';

const NAME = 'approximateCountingDistinct';
const REGISTERS = 2 ** 14;
const LONGEST_RUN = 32;
/** Past this many marks, the registers themselves are no larger. */
const SPARSE_LIMIT = 1024;

/** A mark is a register's number times 64, plus a run; 0 marks nothing. A sketch starts as the sorted marks of the registers in use. */
interface Sketch {
  marks: number[];
  registers: Uint8Array | undefined;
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

const WEIGHTS = /* @__PURE__ */ Float64Array.from({ length: 64 }, (_, run) => (run === 0 ? 0 : 2 ** -run));

/**
 * Ertl's estimator (2017), which is unbiased at every size and needs only arithmetic that every host rounds alike. It takes marks
 * or registers, among which 0 is not in use. Their weights add up exactly, and so in any order.
 */
function estimate(cells: ArrayLike<number>, start = 0, end = cells.length): number {
  let [harmonic, used] = [0, 0];
  for (let i = start; i < end; i++) {
    harmonic += WEIGHTS[(cells[i] as number) & 63] as number;
    used += Math.min(1, cells[i] as number);
  }
  if (used === 0) return 0;
  let unused = 1 - used / REGISTERS;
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

interface SketchStep extends Step<Sketch> {
  estimateIn(group: number): number;
}

function sketchStep(scope: Scope, { selectors, isList }: Keys): SketchStep {
  const { work, grouped } = scope;
  const items = selectors.map((selector) => requireKernelOperand(scope, selector, NAME));
  const [values] = items as [Operand];
  const mark = isList ? markingLists(items) : marking(values);
  const sketches = new GroupLists(work, (...args) => statisticsKernels(work.machine).mergeSketches(...args));
  work.facts.cost += grouped ? 5 : 2;
  return {
    commutative: true,
    fold(rows) {
      const kept = isList ? rows : rows.having(values);
      const { machine, ids, count } = kept;
      const marks = mark(kept);
      sketches.fold(kept, (pool, lists, start) =>
        statisticsKernels(machine).raiseRegisters(pool, lists, ids, marks, start, count),
      );
    },
    save: () => sketches.save(),
    absorb: (saved, renumbering) => sketches.absorb(saved, renumbering),
    estimateIn(group) {
      const [{ address, capacity }, { u8, u32 }] = [sketches.listOf(group), work.machine];
      return 4 * capacity === REGISTERS
        ? estimate(u8, address, address + REGISTERS)
        : estimate(u32, address / 4, address / 4 + capacity);
    },
    container(group) {
      const [{ address, capacity }, { machine }] = [sketches.listOf(group), work];
      if (4 * capacity === REGISTERS) return { marks: [], registers: machine.read(address, REGISTERS) };
      const marks = machine.u32.slice(address / 4, address / 4 + capacity).sort();
      return { marks: [...marks].filter(Boolean), registers: undefined };
    },
  };
}

/** What has a hash. */
type Hashable = number | bigint | string | boolean | Date | Missing | readonly Hashable[];

/** About how many different numbers, bigints, strings, booleans and dates there are, in at most 16 KiB. Missing values are skipped. */
export function approximateCountingDistinct<T>(selector?: Selector<T, Hashable>): Collector<T, unknown, number>;
/** The same for the lists that several keys give together. A missing value counts as an item like any other. */
export function approximateCountingDistinct<T, const S extends readonly LooseSelector<T, Hashable>[]>(
  keys: S,
): Collector<T & TakenBy<S[number]>, unknown, number>;
export function approximateCountingDistinct(selector: unknown = identity): Collector<unknown, unknown, number> {
  const keys = keysOf(selector, NAME);
  const { read } = keys;
  const markAt = (element: unknown): number => {
    const value = read(element);
    const mark = markOf(value);
    if (mark !== undefined) return mark;
    const found = `${keys.isList ? 'the keys are' : originOf(selector as AnySelector)} ${show(value)}`;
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
    usage: using({ keys: keys.selectors }),
    codec,
    compile: (scope) => sketchStep(scope, keys),
  };
  return builtIn<unknown, Sketch, number>({
    plan: { factory: NAME, args: [keys.given] },
    characteristics: characteristicsOf(),
    ...fold,
    finisher: ({ marks, registers }) => estimate(registers ?? marks),
    finishGroups: (step, range) => eachResult(range, (step as SketchStep).estimateIn),
  });
}
