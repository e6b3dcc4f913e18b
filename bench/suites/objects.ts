import * as d3 from 'd3-array';
import { averagingDouble, groupingBy, importCollector, Stream, summingDouble } from 'lanefold';
import { compiledUrl } from '../compiled.js';
import { checked, type Jobs } from '../contender.js';
import { DOUBLES, integers, labels } from '../data.js';
import type { Harness } from '../harness.js';
import { mapFigures, onWorkers } from './common.js';

/** One of the objects that these jobs run on. */
export interface Sale {
  city: string;
  units: number;
  price: number;
}

/** Sales in 100 cities. */
export function salesOf(rows: number): Sale[] {
  const [units, prices] = [integers(21, 1, 10, rows), DOUBLES.prices(rows)];
  return labels(integers(20, 0, 99, rows), 3).map((city, row) => ({ city, units: units[row], price: prices[row] }));
}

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
    'd3.rollup': checked(
      () =>
        d3.rollup(
          sales,
          (group) => d3.mean(group, (sale) => sale.price),
          (sale) => sale.city,
        ),
      mapFigures,
    ),
    targets: { 'd3.rollup': 1 },
  }),
  'filter, map, sum': (sales) => ({
    lanefold: () =>
      Stream.from(sales)
        .filter((sale) => sale.units > 5)
        .map((sale) => sale.price * sale.units)
        .collect(summingDouble()),
    'Array methods': () =>
      sales
        .filter((sale) => sale.units > 5)
        .map((sale) => sale.price * sale.units)
        .reduce((sum, value) => sum + value, 0),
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
