// A DDSketch whose buckets come from the bits of a double: its exponent and first few fraction
// bits. They are logarithmic to within a factor of two, and no host's Math.log is involved.

import { Lane } from '../../columns/storage.js';
import { requireNumber, selectorAndOptions } from '../../core/arguments.js';
import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { lowerBound } from '../../core/lower-bound.js';
import { define, type Fold } from '../../engine/definition.js';
import { using } from '../../engine/usage.js';
import { powerOfTwo } from '../../exact/dyadic.js';
import { asDoubles } from '../../operands/conversions.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { type BucketEntries, bucketCounts } from '../histogram/bucket-counts.js';
import { probabilitiesOf } from './probabilities.js';

/** The count of each bucket in use. Buckets ascend as their values do. */
type Sketch = Map<number, number>;

const NAN_BUCKET = 2 ** 31 - 1;
/** Subnormals are lifted by 2^LIFT, so that they have a leading bit like any other value. */
const LIFT = 64;
const LEAST_NORMAL = powerOfTwo(-1022);
const LEAST_ERROR = 1e-6;
const bits = new DataView(new ArrayBuffer(8));

/** There are 2^precision buckets to an octave. */
function bucketOf(value: number, precision: number): number {
  if (Number.isNaN(value)) return NAN_BUCKET;
  const isTiny = Math.abs(value) < LEAST_NORMAL;
  bits.setFloat64(0, Math.abs(isTiny ? value * 2 ** LIFT : value));
  const magnitude = (bits.getUint32(0) >>> (20 - precision)) + (isTiny ? 0 : LIFT << precision);
  return value < 0 ? -magnitude : magnitude;
}

/** The middle of a bucket. */
function middleOf(bucket: number, precision: number): number {
  if (bucket <= 0) return bucket === 0 ? 0 : -middleOf(-bucket, precision);
  const steps = 1 << precision;
  const exponent = (bucket >> precision) - LIFT - 1023;
  if (exponent > 1023) return Infinity;
  // Among subnormals a bucket may hold one double, which is then its start.
  const middle = exponent - precision > -1074 ? 0.5 : 0;
  return (1 + ((bucket % steps) + middle) / steps) * powerOfTwo(Math.max(exponent, -1074));
}

function add(sketch: Sketch, bucket: number, count: number): void {
  sketch.set(bucket, (sketch.get(bucket) ?? 0) + count);
}

function addAll(sketch: Sketch, entries: BucketEntries): Sketch {
  for (const [bucket, count] of entries) add(sketch, bucket, count);
  return sketch;
}

function fromEntries(entries: BucketEntries): Sketch {
  return addAll(new Map(), entries);
}

function bucketsOf(sketch: Sketch): Int32Array {
  return Int32Array.from(sketch.keys()).sort();
}

const codec: Codec<Sketch> = {
  write(out, sketch) {
    const buckets = bucketsOf(sketch);
    out.count(buckets.length);
    for (const [i, bucket] of buckets.entries()) {
      out.integer(bucket - (buckets[i - 1] ?? 0));
      out.count(sketch.get(bucket) as number);
    }
  },
  read(input) {
    let bucket = 0;
    return fromEntries(
      Array.from({ length: input.length() }, () => {
        bucket += input.integer();
        if (Math.abs(bucket) > NAN_BUCKET) throw corrupt('a bucket is out of range');
        return [bucket, input.count()];
      }),
    );
  },
};

function estimates(sketch: Sketch, ps: readonly number[], precision: number): number[] {
  const buckets = bucketsOf(sketch);
  const ends: number[] = [];
  for (const bucket of buckets) ends.push((ends.at(-1) ?? 0) + (sketch.get(bucket) as number));
  const total = ends.at(-1) ?? 0;
  if (total === 0 || sketch.has(NAN_BUCKET)) return ps.map(() => NaN);
  return ps.map((p) => middleOf(buckets[lowerBound(ends, Math.floor(p * (total - 1)) + 1)] as number, precision));
}

/** The options of `approximateQuantiles`. */
export interface SketchOptions {
  /** From 0.000001 to below 1; by default 0.01. */
  relativeError?: number | undefined;
}

/** For each `p`, a number within `relativeError` of the value of rank `floor(p * (n - 1))`; NaN for no values or any NaN. */
export function approximateQuantiles(
  ps: Iterable<number>,
  options?: SketchOptions,
): Collector<Numeric, unknown, number[]>;
export function approximateQuantiles<T>(
  ps: Iterable<number>,
  selector: Selector<T, Numeric> | undefined,
  options?: SketchOptions,
): Collector<T, unknown, number[]>;
export function approximateQuantiles(
  ps: Iterable<number>,
  first?: unknown,
  second?: unknown,
): Collector<unknown, unknown, number[]> {
  const name = 'approximateQuantiles';
  const probabilities = probabilitiesOf(ps, name);
  const [given = identity, { relativeError = 0.01 }] = selectorAndOptions<SketchOptions>(
    name,
    ['relativeError'],
    first,
    second,
  );
  requireNumber(
    relativeError,
    `the relativeError of ${name}`,
    `a number from ${LEAST_ERROR} to below 1`,
    (error) => error >= LEAST_ERROR && error < 1,
  );
  let precision = 0;
  while (powerOfTwo(-precision - 1) >= relativeError) precision++;
  const selector = given as AnySelector;
  const read = numberReader(selector, 'Exact', name);
  const fold: Fold<Sketch> = {
    supplier: () => new Map(),
    accumulator(sketch, element) {
      const value = read(element);
      if (value !== undefined) add(sketch, bucketOf(Number(value), precision), 1);
    },
    combiner: addAll,
    usage: using({ inputs: [selector] }),
    codec,
    compile(scope) {
      const doubles = asDoubles(scope.numbers(selector, 'Exact', name));
      const buckets = doubles.derive(`log buckets ${precision}`, { lane: Lane.I32, big: false }, (rows) => {
        const target = rows.machine.scratch(4 * rows.count);
        rows.machine.kernels.logBuckets(rows.vector(doubles).address, rows.count, precision, target);
        return target;
      });
      return bucketCounts(scope, buckets, Infinity, fromEntries);
    },
  };
  return define(name, [probabilities, selector, { relativeError }], fold, (sketch) =>
    estimates(sketch, probabilities, precision),
  );
}
