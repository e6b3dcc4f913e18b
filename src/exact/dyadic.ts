/** The exact number `mantissa * 2^exponent`. Sums and products of doubles are all of this form. */
export interface Dyadic {
  readonly mantissa: bigint;
  readonly exponent: number;
}

/** Zero. */
export const ZERO: Dyadic = { mantissa: 0n, exponent: 0 };

const bits = new DataView(new ArrayBuffer(8));

/** The exact value of a bigint or a finite double. */
export function dyadic(value: number | bigint): Dyadic {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return { mantissa: BigInt(value), exponent: 0 };
  bits.setFloat64(0, value);
  const high = bits.getUint32(0);
  const biased = (high >>> 20) & 0x7ff;
  const magnitude = ((high & 0xfffff) + (biased === 0 ? 0 : 0x100000)) * 2 ** 32 + bits.getUint32(4);
  return { mantissa: BigInt(value < 0 ? -magnitude : magnitude), exponent: Math.max(biased, 1) - 1075 };
}

/** a + b. */
export function plus(a: Dyadic, b: Dyadic): Dyadic {
  if (a.mantissa === 0n) return b;
  if (b.mantissa === 0n) return a;
  const [fine, coarse] = a.exponent <= b.exponent ? [a, b] : [b, a];
  return {
    mantissa: fine.mantissa + (coarse.mantissa << BigInt(coarse.exponent - fine.exponent)),
    exponent: fine.exponent,
  };
}

/** a - b. */
export function minus(a: Dyadic, b: Dyadic): Dyadic {
  return plus(a, { mantissa: -b.mantissa, exponent: b.exponent });
}

/** a * b. */
export function times(a: Dyadic, b: Dyadic): Dyadic {
  return { mantissa: a.mantissa * b.mantissa, exponent: a.exponent + b.exponent };
}

/** The number of bits in a positive integer. */
export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length - (Math.clz32(Number.parseInt(digits.charAt(0), 16)) - 28);
}

/** The one form of a value: an odd mantissa, or `ZERO`. */
export function reduced({ mantissa, exponent }: Dyadic): Dyadic {
  if (mantissa === 0n) return ZERO;
  const zeros = bitLength(mantissa & -mantissa) - 1;
  return { mantissa: mantissa >> BigInt(zeros), exponent: exponent + zeros };
}

/** 2^exponent from -1074 to 1023. `**` is not exact in every engine. */
export function powerOfTwo(exponent: number): number {
  if (exponent < -1022) return powerOfTwo(exponent + 64) * powerOfTwo(-64);
  bits.setUint32(0, (exponent + 1023) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** Rounds `whole * 2^exponent`, plus a little if `inexact`. `whole` has at least 55 bits. */
function round(whole: bigint, exponent: number, inexact: boolean): number {
  const last = Math.max(exponent + bitLength(whole) - 53, -1074);
  if (last > 971) return Infinity;
  const dropped = BigInt(last - exponent);
  const kept = whole >> dropped;
  const rest = whole - (kept << dropped);
  const half = 1n << (dropped - 1n);
  const up = rest > half || (rest === half && (inexact || (kept & 1n) === 1n));
  return (Number(kept) + Number(up)) * powerOfTwo(last);
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The double nearest to `a / b`, ties to even. Exactly zero is +0; `b` is not zero. */
export function quotient(a: Dyadic, b: Dyadic): number {
  if (a.mantissa === 0n) return 0;
  const divisor = magnitude(b.mantissa);
  const shift = Math.max(0, 56 + bitLength(divisor) - bitLength(magnitude(a.mantissa)));
  const dividend = magnitude(a.mantissa) << BigInt(shift);
  const whole = dividend / divisor;
  const rounded = round(whole, a.exponent - b.exponent - shift, whole * divisor !== dividend);
  return a.mantissa < 0n === b.mantissa < 0n ? rounded : -rounded;
}

/** The square root of `a / b`, within an ulp, even where the quotient itself would overflow or underflow. NaN if either is negative. */
export function rootOfQuotient(a: Dyadic, b: Dyadic): number {
  if (a.mantissa === 0n) return 0;
  if (a.mantissa < 0n || b.mantissa < 0n) return NaN;
  const half = Math.round((a.exponent + bitLength(a.mantissa) - b.exponent - bitLength(b.mantissa)) / 2);
  const root = Math.sqrt(quotient({ mantissa: a.mantissa, exponent: a.exponent - 2 * half }, b));
  return toDouble(times(dyadic(root), { mantissa: 1n, exponent: half }));
}

/** The double nearest to `value`. */
export function toDouble(value: Dyadic): number {
  return quotient(value, { mantissa: 1n, exponent: 0 });
}

/** The value, which must be an integer. */
export function toBigInt({ mantissa, exponent }: Dyadic): bigint {
  return mantissa << BigInt(exponent);
}
