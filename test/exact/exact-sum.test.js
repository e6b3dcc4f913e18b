import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dyadic } from '../../src/exact/dyadic.js';
import { addDouble, addSum, emptySum } from '../../src/exact/exact-sum.js';
import { quotient, roundMean, roundSum } from '../../src/exact/rounding.js';
import { dice, seeded } from '../support/random.js';
import { divide, fraction, nearest, sumAndMean } from '../support/rational.js';

function sumOf(values) {
  const sum = emptySum();
  for (const value of values) addDouble(sum, value);
  return sum;
}

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });

test('a quotient is rounded as the hardware and the decimal parser round it', () => {
  const rounds = (a, b) => {
    expect(quotient(dyadic(a), dyadic(b))).toBe(nearest(divide(fraction(a), fraction(b))));
    expect(quotient(dyadic(a), dyadic(b)) + 0).toBe(a / b + 0);
  };
  fc.assert(
    fc.property(
      finite,
      finite.filter((b) => b !== 0),
      rounds,
    ),
    { numRuns: 1000 },
  );
});

test('any doubles sum exactly, however they are split', () => {
  const sums = (left, right) => {
    const sum = sumOf(left);
    addSum(sum, sumOf(right));
    expect({ sum: roundSum(sum), average: roundMean(sum, left.length + right.length) }).toEqual(
      sumAndMean([...left, ...right]),
    );
  };
  fc.assert(fc.property(fc.array(fc.double()), fc.array(fc.double()), sums), { numRuns: 500 });
});

test('a mean is right at and around ties', () => {
  const { int, pick, random } = dice(seeded(1));
  for (let run = 0; run < 4000; run++) {
    const count = pick([2, 3, 4, 5, 6, 12, 16, 48]);
    const base = (1 + random()) * 2 ** int(-30, 30);
    const halfUlp = 2 ** (Math.floor(Math.log2(base)) - 53);
    const values = [
      ...Array(count - 2).fill(base),
      2 * base,
      halfUlp * count * pick([1, -1, 3]) * pick([1, 1, 1 + 2 ** -50, 1 - 2 ** -52]),
    ];
    expect(roundMean(sumOf(values), count), String(values)).toBe(sumAndMean(values).average);
  }
});

test('a sum can be added to itself', () => {
  const sum = sumOf([1e300, 1, 1e-300, 1e100]);
  addSum(sum, sum);
  for (const value of [-2e300, -2, -2e100]) addDouble(sum, value);
  expect(roundSum(sum)).toBe(2e-300);
});
