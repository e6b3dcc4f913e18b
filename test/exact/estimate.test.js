import fc from 'fast-check';
import { expect, test } from 'vitest';
import { differenceOf, estimateOf, exactly, productOf, provenQuotient, sumOf } from '../../src/exact/estimate.js';
import { divide, fraction, multiply, nearest, subtract, total } from '../support/rational.js';

const ordinary = fc.integer().map((n) => n / 1000 + 1 / 3);
const pair = fc.tuple(fc.oneof(ordinary, fc.double({ noNaN: true, noDefaultInfinity: true })), ordinary, fc.nat(70));

/** A sum of two doubles, as an estimate and as a fraction. */
function both([high, low, shift]) {
  const sum = { high, low: high * 1e-7 * low * 2 ** -shift, overflow: undefined };
  fc.pre(Number.isFinite(sum.low));
  return [estimateOf(sum), total([fraction(sum.high), fraction(sum.low)])];
}

test('a quotient that is proven is the exact one, rounded once, however much cancels', () => {
  let proven = 0;
  fc.assert(
    fc.property(pair, pair, pair, fc.nat(60), (first, second, third, closeness) => {
      const [[a, exactA], [b, exactB], [c, exactC]] = [first, second, third].map(both);
      const [near, exactNear] = both([first[0] * (1 - 2 ** -closeness), third[1], third[2]]);
      const result = provenQuotient(differenceOf(productOf(a, b), productOf(near, b)), productOf(c, c));
      if (result === undefined) return;
      proven++;
      expect(result).toBe(nearest(divide(multiply(subtract(exactA, exactNear), exactB), multiply(exactC, exactC))));
    }),
    { numRuns: 3000 },
  );
  expect(proven).toBeGreaterThan(300);
});

test('a quotient that lies by a tie is left in doubt', () => {
  const tie = sumOf(exactly(1), exactly(2 ** -53));
  expect(provenQuotient(sumOf(tie, exactly(2 ** -120)), exactly(1))).toBeUndefined();
  expect(provenQuotient(sumOf(tie, exactly(2 ** -70)), exactly(1))).toBe(1 + 2 ** -52);
});
