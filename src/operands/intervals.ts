import { nextUp } from '../exact/dyadic.js';
import { Lane } from '../memory/storage.js';
import { LONG_MAX, LONG_MIN, UNSIGNED_MAX } from '../selectors/family.js';

type Constant = number | bigint;

/** One end of a comparison. */
export interface Limit {
  readonly value: Constant;
  /** Whether the value itself is left out. */
  readonly open: boolean;
}

const INTEGER_RANGES = {
  [Lane.I32]: [-(2n ** 31n), 2n ** 31n - 1n],
  [Lane.I64]: [LONG_MIN, LONG_MAX],
  [Lane.U64]: [0n, UNSIGNED_MAX],
} as const;

/** The least value of a lane's sort that passes a lower limit. JavaScript compares a number with a bigint exactly. */
function leastPassing(lane: Lane, { value, open }: Limit): Constant {
  if (lane === Lane.F64) {
    const nearest = Number(value);
    return (open ? nearest <= value : nearest < value) ? nextUp(nearest) : nearest;
  }
  if (typeof value === 'number' && !Number.isFinite(value)) return value;
  const ceiling = typeof value === 'bigint' ? value : BigInt(Math.ceil(value));
  return open && ceiling <= value ? ceiling + 1n : ceiling;
}

/** The least and greatest value of a lane between two limits, as `maskBetween` takes them; `undefined` if there is none. */
export function interval(lane: Lane, lower: Limit, upper: Limit): Float64Array | BigInt64Array | undefined {
  const low = leastPassing(lane, lower);
  const high = -leastPassing(lane, { value: -upper.value, open: upper.open });
  if (!(low <= high)) return undefined;
  if (lane === Lane.F64) return Float64Array.of(low as number, high as number);
  const [min, max] = INTEGER_RANGES[lane];
  if (low > max || high < min) return undefined;
  return BigInt64Array.of(low < min ? min : (low as bigint), high > max ? max : (high as bigint));
}

/** Those of `values` that a lane holds: as numbers, or as the signed bigints with the same 64 bits. */
export function members(lane: Lane, values: readonly Constant[]): Constant[] {
  return values.flatMap((value) => {
    if (typeof value === 'number' && (lane === Lane.F64 || (lane === Lane.I32 && (value | 0) === value))) return value;
    const [point] = interval(lane, { value, open: false }, { value, open: false }) ?? [];
    return point === undefined ? [] : lane === Lane.I32 ? Number(point) : point;
  });
}
