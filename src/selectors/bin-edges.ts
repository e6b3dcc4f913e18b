import { decimalsMeant } from '../exact/decimal-digits.js';
import { dyadic } from '../exact/dyadic.js';
import { quotient } from '../exact/rounding.js';

/** Edge number k is `(start + k * step) / divisor` in plain arithmetic on doubles, for as long as |k| is below `reach`. */
export interface EdgeFormula {
  readonly start: number;
  readonly step: number;
  readonly divisor: number;
  readonly reach: number;
}

/** Edge number k is exactly `(start + k * step) / divisor`. */
interface Fraction {
  readonly start: bigint;
  readonly step: bigint;
  readonly divisor: bigint;
}

function formulaFor({ start, step, divisor }: Fraction, scale: number): EdgeFormula {
  const room = 2n ** 53n - (start < 0n ? -start : start);
  const reach = room > 0n && scale <= 22 ? Number(room / step) - 1 : 0;
  const fives = 5n ** BigInt(scale);
  // Halves and quarters are doubles as they are, and need no division.
  if (reach > 0 && start % fives === 0n && step % fives === 0n)
    return { start: Number(start) / Number(divisor), step: Number(step) / Number(divisor), divisor: 1, reach };
  return { start: Number(start), step: Number(step), divisor: Number(divisor), reach };
}

function floorDivide(a: bigint, b: bigint): bigint {
  return a / b - (a % b < 0n ? 1n : 0n);
}

/** The edges of bins of one width. Where both numbers are short decimals, each edge is the double nearest to the decimal result. */
export class BinEdges {
  readonly formula: EdgeFormula;
  private readonly fraction: Fraction | undefined;
  /** The last bin that took bigints to find. */
  private last = { lower: NaN, upper: NaN };

  constructor(
    readonly width: number,
    readonly origin: number,
  ) {
    const decimals = decimalsMeant([origin, width]);
    if (decimals === undefined) this.formula = { start: origin, step: width, divisor: 1, reach: Infinity };
    else {
      const [start, step] = decimals.units as [bigint, bigint];
      this.fraction = { start, step, divisor: 10n ** BigInt(decimals.scale) };
      this.formula = formulaFor(this.fraction, decimals.scale);
    }
  }

  /** An edge less the first of these, times the second, rounds to its bin's number, while the size of that is below the third. */
  get numbering(): readonly [origin: number, inverse: number, limit: number] {
    const { origin, width, formula } = this;
    // Among tiny or huge numbers, or far from zero, edges may be too coarse to tell their bins apart.
    const isSure = width > 1e-280 && width < 1e280 && Math.abs(origin / width) < 2 ** 40;
    return [origin, 1 / width, isSure ? Math.min(2 ** 31, formula.reach) - 2.5 : 0];
  }

  /** The lower edge of the bin with this number, within the formula's reach. */
  edge(bin: number): number {
    const { start, step, divisor } = this.formula;
    return (start + bin * step) / divisor;
  }

  private exactEdge(bin: bigint): number {
    const { start, step, divisor } = this.fraction as Fraction;
    return quotient(dyadic(start + bin * step), dyadic(divisor));
  }

  /** The greatest edge that is at most `value`; NaN and the infinities are their own bins. */
  below(value: number): number {
    if (!Number.isFinite(value)) return value;
    const nearest = Math.round((value - this.origin) / this.width);
    if (Math.abs(nearest) < this.formula.reach) {
      const bin = this.edge(nearest) > value ? nearest - 1 : nearest;
      if (this.edge(bin) <= value && value < this.edge(bin + 1)) return this.edge(bin);
    }
    return this.fraction === undefined ? this.bisect(value) : this.exactlyBelow(value, this.fraction);
  }

  private exactlyBelow(value: number, { start, step, divisor }: Fraction): number {
    if (this.last.lower <= value && value < this.last.upper) return this.last.lower;
    const { mantissa, exponent } = dyadic(value);
    const bin = floorDivide(((mantissa * divisor) << BigInt(exponent)) - start, step);
    this.last = { lower: this.exactEdge(bin), upper: this.exactEdge(bin + 1n) };
    // An edge just above the value may round down to it.
    return this.last.upper <= value ? this.last.upper : this.last.lower;
  }

  /** Many bins may share one edge. Edges never fall, so bisecting finds the last. */
  private bisect(value: number): number {
    let low = -Number.MAX_VALUE;
    let high = Number.MAX_VALUE;
    const guess = Math.floor((value - this.origin) / this.width);
    if (this.edge(guess - 2) <= value && value < this.edge(guess + 2)) [low, high] = [guess - 2, guess + 2];
    else if (this.edge(high) <= value) return this.edge(high);
    else if (this.edge(low) > value) return -Infinity;
    for (;;) {
      const middle = Math.floor(low / 2 + high / 2);
      if (middle <= low || middle >= high) return this.edge(low);
      if (this.edge(middle) <= value) low = middle;
      else high = middle;
    }
  }

  /** The edge that a saved one stands for. Records may hold `origin + k * width` as doubles round it, which is the same bin k. */
  restored(saved: number): number {
    if (this.fraction === undefined || !Number.isFinite(saved) || this.below(saved) === saved) return saved;
    const bin = Math.round((saved - this.origin) / this.width);
    return Number.isFinite(bin) ? this.exactEdge(BigInt(bin)) : saved;
  }
}
