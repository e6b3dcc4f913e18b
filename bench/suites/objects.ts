import { averagingDouble, groupingBy, importCollector, Stream, summingDouble } from 'lanefold';
import { alone } from '../alone.js';
import { compiledUrl } from '../compiled.js';
import { checked, type Jobs } from '../contender.js';
import { type Sale, salesOf } from '../data.js';
import { mapFigures } from '../figures.js';
import type { Harness } from '../harness.js';
import { onWorkers } from './common.js';

const JOBS: Jobs<Sale[]> = {
  groupingBy: (sales) => ({
    lanefold: checked(
      () =>
        Stream.from(sales).collect(
          groupingBy(
            (sale) => sale.city,
            averagingDouble((sale) => sale.price),
          ),
        ),
      mapFigures,
    ),
    'd3.rollup': alone('d3Rollup', sales.length),
    targets: { 'd3.rollup': 1 },
  }),
  'filter, map, sum': (sales) => ({
    lanefold: () =>
      Stream.from(sales)
        .filter((sale) => sale.units > 5)
        .map((sale) => sale.price * sale.units)
        .collect(summingDouble()),
    'Array methods': alone('arrayMethods', sales.length),
    targets: { 'Array methods': 1 },
  }),
  async importCollector(sales) {
    const primes = await importCollector<Sale, number>(compiledUrl('heavy-collector'), 'countingPrimes');
    return {
      lanefold: () => onWorkers(sales, primes),
      'lanefold, one worker': () => onWorkers(sales, primes, 1),
      'lanefold, sequential': () => Stream.from(sales).collect(primes),
      targets: { 'lanefold, one worker': 1.6 },
    };
  },
};

export default function objects(harness: Harness): Promise<void> {
  return harness.on('a million objects', () => salesOf(1e6), JOBS);
}
