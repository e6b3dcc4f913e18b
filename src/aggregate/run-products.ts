// The sums of squares and of products over a run of rows with one group.

import { Lane } from '../memory/storage.js';
import { fitDoubles } from '../operands/arithmetic.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';
import type { Sums } from './primitives.js';
import type { Packed, Run } from './run.js';

// As assembly/aggregate/sum-products.ts has them. Its lists are those of x, x², y, y² and xy.
const [LISTS, LIST_BYTES, LIMBS_ROOM, BLOCK] = [5, 10_240, 14_464, 256];

/** One pass over a run, which sums the squares of one input or the products of two. It can find each input's sum and squares on the way. */
export interface ProductPass {
  readonly product: Sums | undefined;
  /** For each input, its sums up to the second degree, if this pass is to find them. */
  readonly powers: readonly (Sums | undefined)[];
}

function foldIntegers({ machine, group }: Run, { count, values }: Packed, { product, powers }: ProductPass): void {
  const kernels = machine.kernels;
  const products = machine.scratch(8 * count);
  const addProducts = (sums: Sums, term: number, x: number, y: number): void => {
    const areShort = kernels.multiplyShorts(x, y, count, products);
    if (!areShort) kernels.multiplyInts(x, y, count, products);
    sums.summer(group, term).add(areShort ? Lane.I32 : Lane.I64, products, count);
  };
  for (const [i, x] of values.entries()) {
    const sums = powers[i];
    sums?.summer(group).add(Lane.I32, x, count);
    if (sums?.degree === 2) addProducts(sums, 1, x, x);
  }
  if (product) addProducts(product, 0, values[0] as number, values[1] as number);
}

/** A double holds the square of a single exactly. */
function foldSingles(
  { machine, group }: Run,
  { count, values: [x = 0] }: Packed,
  { powers: [sums] }: ProductPass,
): void {
  const squares = machine.scratch(8 * count);
  machine.kernels.calculate(OPERATOR_CODES.times, x, 64, x, 64, count, squares);
  for (const [term, values] of [x, squares].entries()) sums?.summer(group, term).add(Lane.F64, values, count);
}

/** The address of some values as doubles; `undefined` unless those hold them. */
function asExactDoubles({ machine }: Run, lane: Lane, values: number, count: number): number | undefined {
  if (lane === Lane.F64) return values;
  if (lane !== Lane.I32 && !fitDoubles({ machine, count }, lane, values)) return undefined;
  const doubles = machine.scratch(8 * count);
  machine.kernels.toDoubles(lane, values, count, doubles);
  return doubles;
}

/** The blocks that the quick kernel cannot sum exactly go to the group's row. */
function foldDoubles(run: Run, { count, values }: Packed, { product, powers }: ProductPass): void {
  const { machine, group } = run;
  const { inputs } = product ?? (powers[0] as Sums);
  const foldIntoRows = (start: number, end: number): void => {
    for (const [i, sums] of powers.entries()) if (sums) run.foldIntoRow(sums, [values[i] as number], start, end);
    if (product) run.foldIntoRow(product, values, start, end);
  };
  const doubles = inputs.map(({ lane }, i) => asExactDoubles(run, lane, values[i] as number, count));
  if (doubles.includes(undefined)) {
    foldIntoRows(0, count);
    return;
  }
  const lists = machine.scratch(LISTS * LIST_BYTES + LIMBS_ROOM);
  const skipped = machine.scratch(BLOCK);
  const withSquares = powers.some((sums) => sums?.degree === 2);
  const skips = machine.kernels.sumProducts(
    doubles[0] as number,
    doubles[1] ?? 0,
    count,
    withSquares,
    lists,
    lists + LISTS * LIST_BYTES,
    skipped,
  );
  const starts = machine.u32.slice(skipped / 4, skipped / 4 + skips);
  let summed = count;
  for (let first = 0, last = 0; last < skips; first = ++last) {
    while (starts[last + 1] === (starts[last] as number) + BLOCK) last++;
    const [start, end] = [starts[first] as number, Math.min(count, (starts[last] as number) + BLOCK)];
    foldIntoRows(start, end);
    summed -= end - start;
  }
  if (summed === 0) return;
  for (let i = 0; i < powers.length; i++)
    for (let term = 0; term < (powers[i]?.degree ?? 0); term++)
      powers[i]?.summer(group, term).addList(lists + (2 * i + term) * LIST_BYTES, summed);
  product?.summer(group).addList(lists + (LISTS - 1) * LIST_BYTES, summed);
}

/** Makes one pass over a run. */
export function foldProducts(run: Run, pass: ProductPass): void {
  const { inputs, required } = pass.product ?? (pass.powers[0] as Sums);
  const areSingles = pass.product === undefined && inputs[0]?.singles;
  const fold = areSingles ? foldSingles : inputs.every(({ lane }) => lane === Lane.I32) ? foldIntegers : foldDoubles;
  fold(run, run.packed(inputs, required), pass);
}
