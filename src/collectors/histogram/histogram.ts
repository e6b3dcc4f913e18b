import { Lane } from '../../columns/storage.js';
import { requireCount, requireNumber, requireOptions } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { define, type Fold } from '../../engine/definition.js';
import { using } from '../../engine/usage.js';
import { type Decimals, decimalsMeant } from '../../exact/decimal-digits.js';
import { dyadic, nextUp } from '../../exact/dyadic.js';
import { quotient } from '../../exact/rounding.js';
import { asDoubles } from '../../operands/conversions.js';
import type { Operand } from '../../operands/operand.js';
import { Slots } from '../../operands/slots.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { bucketCounts } from './bucket-counts.js';

/** The most bins of a histogram. */
const MAX_BINS = 2 ** 20;

/** Bins of one width. */
export interface Bins {
  readonly min: number;
  readonly max: number;
  readonly bins: number;
}

/** What `histogram` gives. Bin `i` counts the values from `edges[i]` up to `edges[i + 1]`, which only the last includes. */
export interface Histogram {
  edges: number[];
  counts: number[];
  below: number;
  above: number;
}

/** The doubles nearest to the points that cut the span between two decimals evenly. */
function decimalEdges({ units, scale }: Decimals, bins: number): number[] {
  const [min, max] = units as [bigint, bigint];
  const [start, step, divisor] = [min * BigInt(bins), max - min, BigInt(bins) * 10n ** BigInt(scale)];
  const isSafe = [start, step * BigInt(bins), max * BigInt(bins), divisor].every((part) =>
    Number.isSafeInteger(Number(part)),
  );
  const [a, b, c] = [Number(start), Number(step), Number(divisor)];
  return Array.from({ length: bins + 1 }, (_, i) =>
    isSafe ? (a + b * i) / c : quotient(dyadic(start + step * BigInt(i)), dyadic(divisor)),
  );
}

function edgesBetween({ min, max, bins }: Bins): number[] {
  const decimals = decimalsMeant([min, max]);
  if (decimals !== undefined) return [min, ...decimalEdges(decimals, bins).slice(1, -1), max];
  // Multiplying first rounds less, but may overflow.
  const edge = Number.isFinite((max - min) * bins)
    ? (i: number) => min + ((max - min) * i) / bins
    : (i: number) => 2 * (min / 2 + (max / 2 - min / 2) * (i / bins));
  return Array.from({ length: bins + 1 }, (_, i) => (i === 0 ? min : i === bins ? max : Math.min(max, edge(i))));
}

/** Bucket 0 is below the bins, which follow; then comes above, and then NaN. */
function bucketOf(edges: readonly number[], value: number | bigint): number {
  const bins = edges.length - 1;
  if (!(value <= (edges[bins] as number))) return Number.isNaN(value) ? bins + 2 : bins + 1;
  let bucket = 0;
  for (let past = bins + 1; past - bucket > 1; ) {
    const middle = (bucket + past) >> 1;
    if ((edges[middle - 1] as number) <= value) bucket = middle;
    else past = middle;
  }
  return bucket;
}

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

function bucketed(values: Operand, edges: readonly number[], { min, max, bins }: Bins): Operand {
  if (values.lane !== Lane.F64 && values.lane !== Lane.I32 && Math.max(-min, max) >= 2 ** 53) {
    throw new Fallback('The edges of histogram lie past 2^53, where doubles cannot place 64-bit integers.');
  }
  const isTabled = values.lane === Lane.I32 && max - min < MOST_TABLED && Math.max(-min, max) < 2 ** 30;
  if (isTabled) return tabled(values, edges, `tabled buckets ${min} ${max} ${bins}`);
  const doubles = asDoubles(values);
  const starts = new Slots(values.work, 8);
  const scale = bins / (max - min);
  let isEven = false;
  return doubles.derive(`buckets ${min} ${max} ${bins}`, { lane: Lane.I32, big: false }, (rows) => {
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

/** Counts the values in each of some bins of one width. NaN and missing values count nowhere. */
export function histogram(bins: Bins): Collector<Numeric, unknown, Histogram>;
export function histogram<T>(bins: Bins, selector: Selector<T, Numeric>): Collector<T, unknown, Histogram>;
export function histogram(layout: Bins, selector: AnySelector = identity): Collector<unknown, unknown, Histogram> {
  const name = 'histogram';
  requireOptions(layout, name, ['min', 'max', 'bins']);
  const { min, max, bins } = layout;
  requireNumber(min, 'the min of histogram', 'a finite number', Number.isFinite);
  requireNumber(max, 'the max of histogram', 'a finite number above min', (value) => value > min && value < Infinity);
  requireCount(bins, 'the bins of histogram', 1, MAX_BINS);
  const read = numberReader(selector, 'Exact', name);
  const edges = edgesBetween({ min, max, bins });
  const empty = (): number[] => new Array<number>(bins + 3).fill(0);
  const fold: Fold<number[]> = {
    supplier: empty,
    accumulator(counts, element) {
      const value = read(element);
      if (value !== undefined) (counts[bucketOf(edges, value)] as number)++;
    },
    combiner: (left, right) => left.map((count, bucket) => count + (right[bucket] as number)),
    usage: using({ inputs: [selector] }),
    codec: {
      write(out, counts) {
        for (const count of counts) out.count(count);
      },
      read: (input) => empty().map(() => input.count()),
    },
    compile: (scope) =>
      bucketCounts(
        scope,
        bucketed(scope.numbers(selector, 'Exact', name), edges, { min, max, bins }),
        bins + 3,
        (entries) => {
          const counts = empty();
          for (const [bucket, count] of entries) counts[bucket] = count;
          return counts;
        },
      ),
  };
  return define(name, [{ min, max, bins }, selector], fold, (counts) => ({
    edges: [...edges],
    counts: counts.slice(1, bins + 1),
    below: counts[0] as number,
    above: counts[bins + 1] as number,
  }));
}
