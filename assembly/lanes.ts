/** The element types, numbered as in src/memory/storage.ts. Kernels compute on the first four. */
export enum Lane {
  I32,
  I64,
  U64,
  F64,
  I8,
  U8,
  I16,
  U16,
  U32,
  F32,
}

/** The address of element `index` of an array of T. */
// @inline
export function at<T>(base: usize, index: u32): usize {
  return base + ((index as usize) << alignof<T>());
}

/** Slot `index` of an array of unmanaged records. */
// @inline
export function slotAt<Slot>(slots: usize, index: u32): Slot {
  return changetype<Slot>(slots + index * offsetof<Slot>());
}

/** The low 32 bits of the four 64-bit lanes of `a` and `b`. */
// @inline
export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 0, 2, 4, 6);
}

/** The high 32 bits of the four 64-bit lanes of `a` and `b`. */
// @inline
export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 1, 3, 5, 7);
}

/** The sum of both lanes. */
// @inline
export function addLanes<T extends number>(v: v128): T {
  return (v128.extract_lane<T>(v, 0) + v128.extract_lane<T>(v, 1)) as T;
}

/** `v` with its two 64-bit halves exchanged. */
// @inline
export function swapHalves(v: v128): v128 {
  return v128.shuffle<i64>(v, v, 1, 0);
}

/** `v` with neighbouring 32-bit lanes exchanged. */
// @inline
function swapNeighbours(v: v128): v128 {
  return v128.shuffle<i32>(v, v, 1, 0, 3, 2);
}

/** The least of four 32-bit lanes. */
// @inline
export function leastLane<T>(v: v128): T {
  const pair = v128.min<T>(v, swapHalves(v));
  return v128.extract_lane<T>(v128.min<T>(pair, swapNeighbours(pair)), 0);
}

/** The greatest of four 32-bit lanes. */
// @inline
export function greatestLane<T>(v: v128): T {
  const pair = v128.max<T>(v, swapHalves(v));
  return v128.extract_lane<T>(v128.max<T>(pair, swapNeighbours(pair)), 0);
}

/** 2^exponent, for a normal result. */
// @inline
export function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>(((exponent + 1023) as u64) << 52);
}
