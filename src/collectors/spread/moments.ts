import { Lane } from '../../columns/storage.js';
import type { Fold } from '../../engine/definition.js';
import type { Scope } from '../../engine/scope.js';
import type { Step } from '../../engine/step.js';
import { feeding, fork, reshaped } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import type { Moments } from '../../exact/exact-sum.js';
import {
  addNumber,
  addProduct,
  addSum,
  type ExactSum,
  emptySum,
  isSafeFactor,
  sumCodec,
} from '../../exact/exact-sum.js';
import { fitDoubles } from '../../operands/arithmetic.js';
import { asDoubles } from '../../operands/conversions.js';
import type { Operand } from '../../operands/operand.js';
import { Rows } from '../../operands/rows.js';
import { numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import type { CountedSum } from '../sums/counted-sum.js';
import type { SumAccumulator } from '../sums/sum-accumulator.js';
import { sumsIn } from '../sums/sum-fold.js';
import { UngroupedSum } from '../sums/ungrouped-sum.js';

/** What is summed: one input, or the product of two, by position. */
export type Term = readonly [number] | readonly [number, number];

/** A term, and where the kernels add it. */
interface TermSums {
  readonly factors: readonly Operand[];
  readonly sum: SumAccumulator;
  readonly errors: SumAccumulator;
  /** For a product, the term that gets each of `LISTS`: itself, and those that the same loop gives almost for nothing. */
  readonly listed: (TermSums | undefined)[];
}

/** What assembly/spread/sum-products.ts lists, as terms of its two factors. */
const LISTS: readonly Term[] = [[0], [0, 0], [1], [1, 1], [0, 1]];
const [FIRST_SQUARED, SECOND_SQUARED, PRODUCT] = [1, 3, 4];
const LIST_BYTES = 10_240;
const LIMBS_ROOM = 12_416;

/** Vectors of doubles that add up to an operand's values exactly. */
function exactParts(rows: Rows, operand: Operand): number[] {
  const { machine, count } = rows;
  const { lane } = operand;
  const { address } = rows.vector(operand);
  if (lane === Lane.F64 || lane === Lane.I32 || fitDoubles(rows, lane, address))
    return [rows.vector(asDoubles(operand)).address];
  return [true, false].map((high) => {
    const part = machine.scratch(8 * count);
    statisticsKernels(machine).keepHalf(address, count, high, part);
    machine.kernels.toDoubles(lane, part, count, part);
    return part;
  });
}

function addEachProduct(rows: Rows, first: number, second: number, sum: SumAccumulator, errors: SumAccumulator): void {
  const { machine, count, ids } = rows;
  const [products, rests] = [machine.scratch(8 * count), machine.scratch(8 * count)];
  if (!statisticsKernels(machine).multiplyDoubles(first, second, count, products, rests)) {
    const { f64, u32 } = machine;
    for (let i = 0; i < count; i++) {
      const [a, b] = [f64[first / 8 + i] as number, f64[second / 8 + i] as number];
      if (isSafeFactor(a) && isSafeFactor(b)) continue;
      const group = ids && (u32[ids / 4 + i] as number);
      addProduct(sum.extra(group), errors.extra(group), a, b);
      f64[products / 8 + i] = f64[rests / 8 + i] = 0;
    }
  }
  sum.add(rows, Lane.F64, products);
  errors.add(rows, Lane.F64, rests);
}

/** Without groups, most blocks of rows are summed whole, which is far quicker. */
function addDoubleProducts(rows: Rows, first: number, second: number, term: TermSums): void {
  const { machine, count, work } = rows;
  const { listed } = term;
  if (!(term.errors instanceof UngroupedSum)) {
    addEachProduct(rows, first, second, term.sum, term.errors);
    return;
  }
  // The two halves of a large integer are a pair, though their term is a square.
  const isSquare = first === second && listed[FIRST_SQUARED] === term;
  const takers =
    isSquare || listed[PRODUCT] === term ? listed : LISTS.map((_, list) => (list === PRODUCT ? term : undefined));
  const [lists, room] = [machine.scratch(LISTS.length * LIST_BYTES), machine.scratch(LIMBS_ROOM)];
  const rests = [machine.scratch(8 * count), machine.scratch(8 * count)] as const;
  const withSquares = (takers[FIRST_SQUARED] ?? takers[SECOND_SQUARED]) !== undefined;
  const left = statisticsKernels(machine).sumProducts(
    first,
    isSquare ? 0 : second,
    count,
    withSquares,
    lists,
    room,
    ...rests,
  );
  const rest = Rows.ofTile(work, left);
  for (const [list, taker] of takers.entries()) {
    if (taker === undefined) continue;
    const [a, b] = (LISTS[list] as Term).map((factor) => rests[factor]) as [number, number?];
    const { sum, errors } = taker;
    machine.withScratch(() => {
      if (left < count)
        ((b === undefined ? sum : errors) as UngroupedSum).addList(lists + list * LIST_BYTES, count - left);
      if (left === 0) return;
      if (b === undefined) sum.add(rest, Lane.F64, a);
      else addEachProduct(rest, a, b, sum, errors);
    });
  }
}

function addTerm(rows: Rows, term: TermSums): void {
  const { machine, count } = rows;
  const { sum, errors } = term;
  const [first, second] = term.factors;
  const { lane } = first as Operand;
  const { address } = rows.vector(first as Operand);
  if (second === undefined) sum.add(rows, lane, address);
  else if (lane === Lane.I32 && second.lane === Lane.I32) {
    const products = machine.scratch(8 * count);
    const other = rows.vector(second).address;
    // Narrow tallies are quicker. A total takes one lane, and integers leave the other total free.
    if (statisticsKernels(machine).multiplyShorts(address, other, count, products))
      errors.add(rows, Lane.I32, products);
    else {
      statisticsKernels(machine).multiplyInts(address, other, count, products);
      sum.add(rows, Lane.I64, products);
    }
  } else {
    const others = exactParts(rows, second);
    for (const part of first === second ? others : exactParts(rows, first as Operand)) {
      for (const other of others) addDoubleProducts(rows, part, other, term);
    }
  }
}

/** Has each product of doubles, without groups, add up what else it can. Gives the terms that no other adds up. */
function joinTerms(terms: readonly TermSums[]): TermSums[] {
  const left = new Set(terms);
  // A product of two inputs comes after their squares, and takes them first.
  for (const product of [...terms].reverse()) {
    const { factors, listed, sum } = product;
    if (factors.length === 1 || !left.has(product)) continue;
    const own = factors[0] === factors[1] ? FIRST_SQUARED : PRODUCT;
    listed[own] = product;
    if (!(sum instanceof UngroupedSum) || factors.some(({ lane }) => lane !== Lane.F64)) continue;
    for (const [list, wanted] of LISTS.slice(0, own).entries()) {
      const isWanted = (term: TermSums): boolean =>
        term.factors.length === wanted.length && term.factors.every((input) => input === factors[wanted[0]]);
      listed[list] = [...left].find(isWanted);
      left.delete(listed[list] as TermSums);
    }
  }
  return [...left];
}

/** Exact sums of inputs and of their exact products. The first term is one input, whose total also counts the rows. */
export function momentsFold(owner: string, selectors: readonly AnySelector[], terms: readonly Term[]): Fold<Moments> {
  const readers = selectors.map((selector) => numberReader(selector, 'Exact', owner));
  return {
    supplier: () => ({ count: 0, sums: terms.map(() => [emptySum(), emptySum()]) }),
    accumulator(moments, element) {
      const values = readers.map((read) => read(element)) as (number | bigint)[];
      if (values.includes(undefined as never)) return;
      moments.count++;
      for (let i = 0; i < terms.length; i++) {
        const [a, b] = terms[i] as Term;
        const [sum, errors] = moments.sums[i] as Moments['sums'][number];
        if (b === undefined) addNumber(sum, values[a] as number);
        else addProduct(sum, errors, values[a] as number, values[b] as number);
      }
    },
    combiner(left, right) {
      left.count += right.count;
      for (const [i, pair] of left.sums.entries())
        for (const [j, sum] of pair.entries()) addSum(sum, right.sums[i]?.[j] as ExactSum);
      return left;
    },
    usage: using({ inputs: selectors }),
    codec: {
      write(out, moments) {
        out.count(moments.count);
        for (const sum of wholeSums(moments)) sumCodec.write(out, sum);
      },
      read: (input) => ({ count: input.count(), sums: terms.map(() => [sumCodec.read(input), emptySum()]) }),
    },
    compile: (scope) =>
      momentsStep(
        scope,
        selectors.map((selector) => scope.numbers(selector, 'Exact', owner)),
        terms,
      ),
  };
}

/** A step of moments. */
export interface MomentsStep extends Step<Moments> {
  /** For each term, the sums that add up to it. The very first also counts the rows. */
  readonly terms: readonly (readonly SumAccumulator[])[];
  /** The groups that have rows which those leave out. */
  readonly outsiders?: ReadonlyMap<number, unknown>;
}

/** The step that sums some terms of these inputs, over the rows that have them all. */
export function momentsStep(scope: Scope, inputs: readonly Operand[], terms: readonly Term[]): MomentsStep {
  const totals = terms.map(
    (term): TermSums => ({
      factors: term.map((input) => inputs[input] as Operand),
      sum: sumsIn(scope),
      errors: sumsIn(scope),
      listed: [],
    }),
  );
  const states = fork(totals.map(({ sum, errors }) => fork([sum, errors].map((total) => feeding(total, () => {})))));
  const toAdd = joinTerms(totals);
  const step = feeding(states, (rows) => {
    // Every input is computed for every row, so a function is called, and a value checked, as the accumulator would.
    for (const input of inputs) rows.vector(input);
    const kept = inputs.reduce((some, input) => some.having(input), rows);
    for (const term of toAdd) addTerm(kept, term);
  });
  const moments = reshaped(step, (sums) => ({
    count: sums[0]?.[0]?.count as number,
    sums: sums as [CountedSum, CountedSum][],
  }));
  return Object.assign(moments, { terms: totals.map(({ sum, errors }) => [sum, errors]) });
}

/** The sum of each term. */
export function wholeSums({ sums }: Moments): ExactSum[] {
  return sums.map((parts) => {
    const whole = emptySum();
    for (const part of parts) addSum(whole, part);
    return whole;
  });
}
