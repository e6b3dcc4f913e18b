import type { Collector } from 'lanefold';

/** Counts the elements whose price, in cents and with 10^6 added, is a prime: a few microseconds of work for each. */
export function countingPrimes(): Collector<{ price: number }, { primes: number }, number> {
  const isPrime = (number: number): boolean => {
    let divisors = 0;
    for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) divisors++;
    return divisors === 0;
  };
  return {
    supplier: () => ({ primes: 0 }),
    accumulator(state, { price }) {
      if (isPrime((1e6 + Math.round(100 * price)) | 0)) state.primes++;
    },
    combiner: (left, right) => ({ primes: left.primes + right.primes }),
    finisher: (state) => state.primes,
    characteristics: new Set(),
  };
}
