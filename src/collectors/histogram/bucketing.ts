import { Fallback } from '../../core/fallback.js';
import { nextUp } from '../../exact/dyadic.js';
import { Lane } from '../../memory/storage.js';
import { asWords, calculated } from '../../operands/arithmetic.js';
import { nameOfConstant } from '../../operands/condition.js';
import { constantOperand } from '../../operands/constants.js';
import { asDoubles } from '../../operands/conversions.js';
import type { Operand } from '../../operands/operand.js';
import { Slots } from '../../runtime/slots.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { bucketOf, type Edges } from './edges.js';

/** A table of this many integers' buckets stays in the nearest cache. */
const MOST_TABLED = 8192;

/** Integers often lie on the edges, where arithmetic cannot tell their buckets, so those of a narrow range are looked up. */
function tabled(values: Operand, edges: readonly number[], name: string): Operand {
  const least = Math.floor(edges[0] as number) - 1;
  const span = Math.ceil(edges.at(-1) as number) + 2 - least;
  const table = new Slots(values.work, 4);
  return values.derive(name, { lane: Lane.I32, big: false }, (rows) => {
    const { machine, count } = rows;
    if (table.size === 0) {
      const first = table.reserve(span) / 4;
      for (let i = 0; i < span; i++) machine.u32[first + i] = bucketOf(edges, least + i);
    }
    const buckets = machine.scratch(4 * count);
    statisticsKernels(machine).lookUpBuckets(
      rows.vector(values).address,
      count,
      least,
      span,
      table.addressOf(0),
      buckets,
    );
    return buckets;
  });
}

/** Where bins are 2^k wide and hold every integer that may come, as for a pixel's bytes, a bucket is a sum and a shift. */
function shifted(values: Operand, edges: readonly number[]): Operand | undefined {
  const [{ range, work }, min] = [values, edges[0] as number];
  const width = (edges[1] as number) - min;
  const isCovered = range?.isWhole && range.least >= min && range.greatest < (edges.at(-1) as number);
  const isEven = isCovered && Number.isInteger(min) && width >= 1 && Number.isInteger(Math.log2(width));
  if (!isEven || (edges.at(-1) as number) + width - min >= 2 ** 31 || edges.some((edge, i) => edge !== min + i * width))
    return undefined;
  const moved = calculated('plus', [values, constantOperand(work, width - min)]);
  return width === 1 ? asWords(moved) : calculated('shiftRight', [moved, constantOperand(work, Math.log2(width))]);
}

/** The bucket of each value. */
export function bucketed(values: Operand, given: Edges): Operand {
  if (given.some((edge) => typeof edge === 'bigint'))
    throw new Fallback('An edge of a bin is a bigint that no double holds.');
  const edges = given as readonly number[];
  const [min, max, bins] = [edges[0] as number, edges.at(-1) as number, edges.length - 1];
  const name = nameOfConstant(values.work, edges);
  if (
    values.lane !== Lane.F64 &&
    values.lane !== Lane.I32 &&
    edges.some((edge) => Number.isFinite(edge) && Math.abs(edge) >= 2 ** 53)
  ) {
    throw new Fallback('The edges of the bins lie past 2^53, where doubles cannot place 64-bit integers.');
  }
  const isTabled = values.lane === Lane.I32 && max - min < MOST_TABLED && Math.max(-min, max) < 2 ** 30;
  const ofIntegers = shifted(values, edges) ?? (isTabled && tabled(values, edges, `tabled buckets ${name}`));
  if (ofIntegers) return ofIntegers;
  const [doubles, { singles }] = [asDoubles(values), values];
  const starts = new Slots(values.work, 8);
  const [scale, size] = [bins / (max - min), bins + 2];
  let [isEven, takesSingles] = [false, false];
  return (singles ?? doubles).derive(`buckets ${name}`, { lane: Lane.I32, big: false }, (rows) => {
    const { machine, count } = rows;
    const kernels = statisticsKernels(machine);
    if (starts.size === 0) {
      const first = starts.reserve(size + 1) / 8;
      machine.f64.set(edges, first + 1);
      machine.f64[first] = -Infinity;
      machine.f64.set([nextUp(max), Infinity], first + 1 + bins);
      isEven = Boolean(kernels.areEvenStarts(min, scale, starts.addressOf(0), size));
      takesSingles = singles !== undefined && Boolean(kernels.areEvenForSingles(min, scale, starts.addressOf(0), size));
    }
    const [{ address }, buckets] = [
      rows.vector(takesSingles ? (singles as Operand) : doubles),
      machine.scratch(4 * count),
    ];
    if (takesSingles) kernels.bucketSingles(address, count, min, scale, starts.addressOf(0), size, buckets);
    else kernels.histogramBuckets(address, count, min, scale, starts.addressOf(0), size, isEven, buckets);
    return buckets;
  });
}
