import { Fallback } from '../../core/fallback.js';
import { nextUp } from '../../exact/dyadic.js';
import { Lane } from '../../memory/storage.js';
import { nameOfConstant } from '../../operands/condition.js';
import { asDoubles } from '../../operands/conversions.js';
import type { Operand } from '../../operands/operand.js';
import { Slots } from '../../runtime/slots.js';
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
    machine.kernels.lookUpBuckets(rows.vector(values).address, count, least, span, table.addressOf(0), buckets);
    return buckets;
  });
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
  if (isTabled) return tabled(values, edges, `tabled buckets ${name}`);
  const doubles = asDoubles(values);
  const starts = new Slots(values.work, 8);
  const scale = bins / (max - min);
  let isEven = false;
  return doubles.derive(`buckets ${name}`, { lane: Lane.I32, big: false }, (rows) => {
    const { machine, count } = rows;
    if (starts.size === 0) {
      machine.write(
        starts.reserve(bins + 3),
        Float64Array.from([-Infinity, ...edges.slice(0, bins), nextUp(max), Infinity]),
      );
      isEven = Boolean(machine.kernels.areEvenStarts(min, scale, starts.addressOf(0), bins + 2));
    }
    const buckets = machine.scratch(4 * count);
    machine.kernels.histogramBuckets(
      rows.vector(doubles).address,
      count,
      min,
      scale,
      starts.addressOf(0),
      bins + 2,
      isEven,
      buckets,
    );
    return buckets;
  });
}
