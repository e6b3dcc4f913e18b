// A DDSketch whose buckets come from the bits of a double: its exponent and first few fraction
// bits. They are logarithmic to within a factor of two, and no host's Math.log is involved.

import { requireNumber, selectorAndOptions } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { powerOfTwo } from '../../exact/dyadic.js';
import { Lane } from '../../memory/storage.js';
import { asDoubles } from '../../operands/conversions.js';
import { define, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { keyedBy } from '../../steps/scope.js';
import { reshaped } from '../../steps/step.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { countedGroups } from '../distinct/counted-groups.js';
import type { BucketList } from './bucket-list.js';
import { addToBucket, bucketCodec, bucketsAt, bucketsOf, emptyBuckets, mergeBuckets } from './bucket-list.js';
import { probabilitiesOf } from './probabilities.js';

const NAN_BUCKET = 2 ** 31 - 1;
/** Subnormals are lifted by 2^LIFT, so that they have a leading bit like any other value. */
const LIFT = 64;
const LEAST_NORMAL = powerOfTwo(-1022);
const LEAST_ERROR = 1e-6;
const bits = new DataView(new ArrayBuffer(8));

/** There are 2^precision buckets to an octave, and they ascend as their values do. */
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

function estimates(sketch: BucketList, ps: readonly number[], precision: number): number[] {
  const buckets = bucketsAt(sketch, ps);
  if (buckets === undefined || buckets.pop() === NAN_BUCKET) return ps.map(() => NaN);
  return buckets.map((bucket) => middleOf(bucket, precision));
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
  const fold: Fold<BucketList> = {
    supplier: emptyBuckets,
    accumulator(sketch, element) {
      const value = read(element);
      if (value !== undefined) addToBucket(sketch, bucketOf(Number(value), precision));
    },
    combiner: mergeBuckets,
    usage: using({ inputs: [selector] }),
    codec: bucketCodec,
    windows: {
      method: 'quantiles',
      input: { selector, family: 'Exact', owner: name },
      ps: probabilities,
      between: (lower) => middleOf(bucketOf(Number(lower), precision), precision),
      finish: (figures) => figures,
    },
    compile(scope) {
      const doubles = asDoubles(scope.numbers(selector, 'Exact', name));
      const buckets = doubles.derive(`log buckets ${precision}`, { lane: Lane.I32, big: false }, (rows) => {
        const target = rows.machine.scratch(4 * rows.count);
        statisticsKernels(rows.machine).logBuckets(rows.vector(doubles).address, rows.count, precision, target);
        return target;
      });
      return { ...reshaped(countedGroups(scope, keyedBy(buckets)), bucketsOf), commutative: true };
    },
  };
  return define(name, [probabilities, selector, { relativeError }], fold, (sketch) =>
    estimates(sketch, probabilities, precision),
  );
}
