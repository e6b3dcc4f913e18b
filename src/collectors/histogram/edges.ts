import { isIterable, requireCount, requireNumber, wrongType } from '../../core/arguments.js';
import { failure, show } from '../../core/errors.js';
import { isDate } from '../../core/kinds.js';
import { listBy } from '../../core/list-by.js';
import { type Decimals, decimalsMeant } from '../../exact/decimal-digits.js';
import { dyadic, nextUp } from '../../exact/dyadic.js';
import { quotient } from '../../exact/rounding.js';

/** The most bins between two bounds, or in a list of edges. */
const MAX_BINS = 2 ** 20;

/** An edge of a bin. A date counts as its milliseconds. */
export type Bound = number | bigint | Date;

/** The edges of some bins, which never fall. Only one that no double holds is a bigint. */
export type Edges = readonly (number | bigint)[];

/** The doubles nearest to the points that cut the span between two decimals evenly. */
function decimalEdges({ units, scale }: Decimals, bins: number): number[] {
  const [min, max] = units as [bigint, bigint];
  const [start, step, divisor] = [min * BigInt(bins), max - min, BigInt(bins) * 10n ** BigInt(scale)];
  const isSafe = [start, step * BigInt(bins), max * BigInt(bins), divisor].every((part) =>
    Number.isSafeInteger(Number(part)),
  );
  const [a, b, c] = [Number(start), Number(step), Number(divisor)];
  return listBy(bins + 1, (i) =>
    isSafe ? (a + b * i) / c : quotient(dyadic(start + step * BigInt(i)), dyadic(divisor)),
  );
}

/** The edges of bins of one width. */
export function edgesBetween(min: number, max: number, bins: number): number[] {
  const decimals = decimalsMeant([min, max]);
  if (decimals !== undefined) return [min, ...decimalEdges(decimals, bins).slice(1, -1), max];
  // Multiplying first rounds less, but may overflow.
  const edge = Number.isFinite((max - min) * bins)
    ? (i: number) => min + ((max - min) * i) / bins
    : (i: number) => 2 * (min / 2 + (max / 2 - min / 2) * (i / bins));
  return Array.from({ length: bins + 1 }, (_, i) => (i === 0 ? min : i === bins ? max : Math.min(max, edge(i))));
}

/** Bucket 0 is below the bins, which follow; then comes above, and then NaN. */
export function bucketOf(edges: Edges, value: number | bigint): number {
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

/** The nearest double that is not inside a bound: not below it if `direction` is 1, and not above it if that is -1. */
export function outward(bound: unknown, direction: 1 | -1): unknown {
  if (typeof bound !== 'bigint') return isDate(bound) ? bound.getTime() : bound;
  const nearest = Number(bound);
  return (direction > 0 ? nearest < bound : nearest > bound) ? direction * nextUp(direction * nearest) : nearest;
}

function checkedEdges(given: unknown, owner: string): Edges {
  if (!isIterable(given)) throw wrongType(`the edges of ${owner}`, 'a list of numbers, bigints or dates', given);
  const edges: (number | bigint)[] = [];
  for (const each of given) {
    const edge = typeof each === 'bigint' && outward(each, 1) !== outward(each, -1) ? each : outward(each, 1);
    if (typeof edge !== 'bigint')
      requireNumber(edge, `an edge of ${owner}`, 'a number, a bigint or a date', (x) => !Number.isNaN(x));
    if (edges.length > 0 && !(edge > (edges.at(-1) as number)))
      throw failure(
        RangeError,
        'ARGUMENT',
        `The edges of ${owner} must rise, but ${show(each)} follows ${show(edges.at(-1))}. Sort them, and leave out repeats.`,
      );
    if (edges.push(edge) > MAX_BINS + 1) break;
  }
  requireCount(edges.length, `the number of edges of ${owner}`, 2, MAX_BINS + 1);
  return edges;
}

/** Which edge a bin holds. */
export interface Closing {
  /** With `'right'`, a bin holds its upper edge and not its lower, as Prometheus's do. The first bin then holds both. */
  readonly closed?: 'left' | 'right' | undefined;
}

/** Bins as a plan has them. It has `closed` only if that is not the default. */
export type CheckedBins = Closing &
  (
    | { readonly edges: Edges }
    | {
        readonly edges?: undefined;
        readonly min: number | undefined;
        readonly max: number | undefined;
        readonly bins: number;
      }
  );

/** The options that describe bins. */
export const BIN_OPTIONS = ['min', 'max', 'bins', 'edges', 'closed'] as const;

/** The bins that `owner` is given. Their bounds may be absent. */
export function checkedBins(given: Partial<Record<(typeof BIN_OPTIONS)[number], unknown>>, owner: string): CheckedBins {
  const [min, max, { bins, closed = 'left' }] = [outward(given.min, -1), outward(given.max, 1), given];
  if (closed !== 'left' && closed !== 'right') throw wrongType(`the closed of ${owner}`, "'left' or 'right'", closed);
  const closing: Closing = closed === 'right' ? { closed } : {};
  if (given.edges !== undefined) {
    if ((min ?? max ?? bins) === undefined) return { edges: checkedEdges(given.edges, owner), ...closing };
    throw failure(TypeError, 'ARGUMENT', `${owner} takes edges alone, or else bins and their bounds. Leave one out.`);
  }
  if (min !== undefined || max !== undefined) {
    requireNumber(min, `the min of ${owner}`, 'a finite number, a bigint or a date', Number.isFinite);
    requireNumber(max, `the max of ${owner}`, 'a finite number above min', (value) => value > min && value < Infinity);
  }
  requireCount(bins, `the bins of ${owner}`, 1, MAX_BINS);
  return { min, max, bins, ...closing };
}

/** The edges of bins that have bounds. */
export function edgesOf(bins: CheckedBins): Edges {
  return bins.edges ?? edgesBetween(bins.min as number, bins.max as number, bins.bins);
}

/** The least value above an edge, among doubles and integers alike. */
function justAbove(edge: number | bigint): number | bigint {
  return typeof edge === 'number' && Math.abs(edge) < 2 ** 53 ? nextUp(edge) : BigInt(edge) + 1n;
}

/** The edges of the bins that hold the same values as these, but are closed on the left, as `bucketOf` and the kernels take them. */
export function closedOnLeft(edges: Edges, { closed }: Closing): Edges {
  return closed === 'right'
    ? edges.map((edge, i) => (i === 0 || i === edges.length - 1 ? edge : justAbove(edge)))
    : edges;
}
