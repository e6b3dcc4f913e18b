import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { failure } from '../../core/errors.js';
import { reduced, toBigInt } from '../../exact/dyadic.js';
import { addSum, type CountedSum, emptyCountedSum, finitePart, specialOf, sumCodec } from '../../exact/exact-sum.js';
import { roundSum } from '../../exact/rounding.js';
import type { Family } from '../../selectors/family.js';

/** The codec for totals of a family's values. */
export function countedSumCodec(family: Family): Codec<CountedSum> {
  return family === 'Int' || family === 'Long' ? INTEGER_TOTALS : TOTALS;
}

const TOTALS: Codec<CountedSum> = {
  write(out, total) {
    out.count(total.count);
    sumCodec.write(out, total);
  },
  read(input) {
    const total = emptyCountedSum();
    total.count = input.count();
    addSum(total, sumCodec.read(input));
    return total;
  },
};

const INTEGER_TOTALS: Codec<CountedSum> = {
  write: TOTALS.write,
  read(input) {
    const total = TOTALS.read(input);
    if (specialOf(total) !== 0 || reduced(finitePart(total)).exponent < 0)
      throw corrupt('a sum of integers is not an integer');
    return total;
  },
};

/** A sum of integers as a bigint. */
export function longSum(total: CountedSum): bigint {
  return total.overflow === undefined ? BigInt(total.high) + BigInt(total.low) : toBigInt(finitePart(total));
}

/** A sum of integers as a number. `instead` names what to use where none holds it. */
export function intSum(total: CountedSum, instead: string): number {
  const sum = roundSum(total);
  if (Math.abs(sum) < 2 ** 53) return sum;
  const exact = longSum(total);
  if (Math.abs(sum) === 2 ** 53 && BigInt(sum) === exact) return sum;
  throw failure(
    RangeError,
    'SUM_RANGE',
    `The sum ${exact} is past 2^53, where a number is not exact. Use ${instead}, which gives a bigint.`,
  );
}
