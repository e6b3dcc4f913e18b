import { at, greatestLane, powerOfTwo } from '../lanes';
import { splat } from '../tables';

// @inline
function lookUpAll<T>(entries: usize, indices: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 4) {
    const from = at<u32>(indices, i);
    const to = at<T>(target, i);
    store<T>(to, load<T>(at<T>(entries, load<u32>(from))));
    store<T>(to, load<T>(at<T>(entries, load<u32>(from, 4))), sizeof<T>());
    store<T>(to, load<T>(at<T>(entries, load<u32>(from, 8))), 2 * sizeof<T>());
    store<T>(to, load<T>(at<T>(entries, load<u32>(from, 12))), 3 * sizeof<T>());
  }
}

/** Writes the entries of 4 or 8 bytes that some indices name. False if one is not below `size`. */
export function lookUpEntries(width: u32, entries: usize, size: u32, indices: usize, count: u32, target: usize): bool {
  let greatest = i32x4.splat(0);
  v128.store(at<u32>(indices, count), greatest);
  for (let i: u32 = 0; i < count; i += 4) greatest = i32x4.max_u(greatest, v128.load(at<u32>(indices, i)));
  if (greatestLane<u32>(greatest) >= size) return false;
  if (width === 8) lookUpAll<u64>(entries, indices, count, target);
  else lookUpAll<u32>(entries, indices, count, target);
  return true;
}

/** Finds `count` strings that each follow their length. Gives the address after them, or 0 if they pass `end`. */
export function findStrings(next: usize, end: usize, count: u32, starts: usize, ends: usize): usize {
  for (let i: u32 = 0; i < count; i++) {
    if (end - next < 4) return 0;
    const length = load<u32>(next);
    if (length > end - next - 4) return 0;
    store<u32>(at<u32>(starts, i), next + 4);
    next += 4 + length;
    store<u32>(at<u32>(ends, i), next);
  }
  return next;
}

/** Widens I32 values to I64. */
export function extendInts(source: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2) v128.store(at<i64>(target, i), v128.load32x2_s(at<i32>(source, i)));
}

/** Writes one 64-bit part, counted from the lowest, of big-endian integers of `width` bytes. */
export function takeLimbs(source: usize, width: u32, limb: u32, count: u32, target: usize): void {
  const bytes = min(8, width - 8 * limb);
  const first = source + width - 8 * limb - bytes;
  for (let i: u32 = 0; i < count; i++)
    store<i64>(at<i64>(target, i), bswap(load<i64>(first + i * width)) >> (64 - 8 * bytes));
}

/** Whether a `Date` holds each of some milliseconds. */
export function areDateTimes(source: usize, count: u32): bool {
  const limit = splat<f64>(8.64e15);
  let valid = i64x2.splat(-1);
  for (let i: u32 = 0; i < count; i += 2) {
    const time = i + 1 < count ? v128.load(at<f64>(source, i)) : v128.load64_zero(at<f64>(source, i));
    valid = v128.and(valid, f64x2.le(f64x2.abs(time), limit));
  }
  return i64x2.all_true(valid);
}

/** Writes 64-bit integers as doubles. Gives the position of the first that is past 2^53, or else `count`. */
export function toSafeDoubles(source: usize, count: u32, isUnsigned: bool, target: usize): u32 {
  const most = (1 as u64) << 53;
  const bias = isUnsigned ? 0 : most;
  // An integer below 2^51 becomes a double by way of the mantissa of `host`. Nearly all tiles have no others.
  const host = splat<f64>(1.5 * powerOfTwo(52));
  const half = splat<i64>(isUnsigned ? 0 : 1 << 50);
  let excess = i64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2) {
    const values = i + 1 < count ? v128.load(at<u64>(source, i)) : v128.load64_zero(at<u64>(source, i));
    excess = v128.or(excess, i64x2.add(values, half));
    v128.store(at<f64>(target, i), f64x2.sub(i64x2.add(values, host), host));
  }
  if (!v128.any_true(i64x2.shr_u(excess, 51))) return count;
  for (let i: u32 = 0; i < count; i++) {
    const value = load<u64>(at<u64>(source, i));
    if (value + bias > most + bias) return i;
    store<f64>(at<f64>(target, i), value as i64 as f64);
  }
  return count;
}
