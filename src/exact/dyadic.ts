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
  const nearest = Number(value);
  if (nearest === Infinity) return 1023 + bitLength(value >> 1023n);
  bits.setFloat64(0, nearest);
  const length = (bits.getUint32(0) >>> 20) - 1022;
  // Rounding may have carried it up to a power of two.
  return nearest === powerOfTwo(length - 1) && value < nearest ? length - 1 : length;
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

/** The value, which must be an integer. */
export function toBigInt({ mantissa, exponent }: Dyadic): bigint {
  return mantissa << BigInt(exponent);
}

/** The next double above; NaN above Infinity. */
export function nextUp(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  bits.setFloat64(0, value);
  bits.setBigInt64(0, bits.getBigInt64(0) + (value > 0 ? 1n : -1n));
  return bits.getFloat64(0);
}
