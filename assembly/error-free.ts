// What rounding takes from a sum (Knuth) and from a product (Veltkamp, Dekker), as src/exact/exact-sum.ts has it.

/** The factor that splits a double into halves. */
export const SPLITTER: f64 = 134217729;

/** What rounding took from `sum = a + b`. */
// @inline
export function sumError(a: v128, b: v128, sum: v128): v128 {
  const taken = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, taken)), f64x2.sub(b, taken));
}

/** The upper 26 bits of each double. */
// @inline
export function upperHalf(x: v128, splitter: v128): v128 {
  const scaled = f64x2.mul(x, splitter);
  return f64x2.sub(scaled, f64x2.sub(scaled, x));
}

/** What rounding took from `product = a * b`, if nothing overflows or underflows. */
// @inline
export function productError(a: v128, b: v128, product: v128, splitter: v128): v128 {
  const highA = upperHalf(a, splitter);
  const highB = upperHalf(b, splitter);
  const lowA = f64x2.sub(a, highA);
  const lowB = f64x2.sub(b, highB);
  const head = f64x2.add(f64x2.sub(f64x2.mul(highA, highB), product), f64x2.mul(lowA, highB));
  return f64x2.add(f64x2.add(head, f64x2.mul(highA, lowB)), f64x2.mul(lowA, lowB));
}
