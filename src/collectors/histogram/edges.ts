import { type Decimals, decimalsMeant } from '../../exact/decimal-digits.js';
import { dyadic } from '../../exact/dyadic.js';
import { quotient } from '../../exact/rounding.js';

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
  return Array.from({ length: bins + 1 }, (_, i) =>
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
