// A rank is a u64 that orders as its value does in Java: -0 below +0, and NaN above all.
// One kernel on ranks thus serves every element type. src/operands/rank.ts turns them back.
import { at, Lane } from '../lanes';
import { splat } from '../tables';

/** Writes the rank of each value, or its complement if `descending`. */
export function toRanks(lane: Lane, data: usize, count: u32, descending: bool, ranks: usize): void {
  const flip = splat<i64>((lane === Lane.U64 ? 0 : I64.MIN_VALUE) ^ (descending ? -1 : 0));
  if (lane === Lane.F64) {
    const nan = splat<i64>(I64.MAX_VALUE);
    const zero = i64x2.splat(0);
    for (let i: u32 = 0; i < count; i += 2) {
      const x = v128.load(at<f64>(data, i));
      const ordered = v128.xor(x, i64x2.shr_u(i64x2.lt_s(x, zero), 1));
      v128.store(at<u64>(ranks, i), v128.xor(v128.bitselect(nan, ordered, f64x2.ne(x, x)), flip));
    }
  } else if (lane === Lane.I32) {
    for (let i: u32 = 0; i < count; i += 2) {
      v128.store(at<u64>(ranks, i), v128.xor(v128.load32x2_s(at<i32>(data, i)), flip));
    }
  } else {
    for (let i: u32 = 0; i < count; i += 2) {
      v128.store(at<u64>(ranks, i), v128.xor(v128.load(at<u64>(data, i)), flip));
    }
  }
}

/** Writes I32 values that order as some singles do. */
export function rankSingles(data: usize, count: u32, ranks: usize): void {
  const nan = splat<i32>(I32.MAX_VALUE);
  for (const end = at<i32>(ranks, count); ranks < end; data += 16, ranks += 16) {
    const x = v128.load(data);
    v128.store(ranks, v128.bitselect(nan, v128.xor(x, i32x4.shr_u(i32x4.shr_s(x, 31), 1)), f32x4.ne(x, x)));
  }
}
