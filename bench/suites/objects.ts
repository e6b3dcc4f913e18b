import * as d3 from 'd3-array';
import { averagingDouble, groupingBy, importCollector, Stream, summingDouble } from 'lanefold';
import { DOUBLES, integers, labels } from '../data.js';
import { onWorkers } from './common.js';

const ROWS = 1e6;

const JOBS = {
  groupingBy: (sales) => {
    const figures = (map) => [map.size, d3.sum(map.values())];
    return [
      {
        lanefold: {
          run: () =>
            Stream.from(sales).collect(
              groupingBy(
                (sale) => sale.city,
                averagingDouble((sale) => sale.price),
              ),
            ),
          figures,
        },
        'd3.rollup': {
          run: () =>
            d3.rollup(
              sales,
              (group) => d3.mean(group, (sale) => sale.price),
              (sale) => sale.city,
            ),
          figures,
        },
      },
      { 'd3.rollup': 1 },
    ];
  },
  'filter, map, sum': (sales) => [
    {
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
    },
    { 'Array methods': 1 },
  ],
  async importCollector(sales) {
    const primes = await importCollector(new URL('heavy-collector.js', import.meta.url), 'countingPrimes');
    return [
      {
        lanefold: () => onWorkers(sales, primes),
        'lanefold, one worker': () => onWorkers(sales, primes, 1),
        'lanefold, sequential': () => Stream.from(sales).collect(primes),
      },
      { 'lanefold, one worker': 1.6 },
    ];
  },
};

export default async function objects(harness) {
  const wanted = Object.entries(JOBS).filter(([job]) => harness.wants(`${job} (a million objects)`));
  if (wanted.length === 0) return;
  const [cities, units, prices] = [
    labels(integers(20, 0, 99, ROWS), 3),
    integers(21, 1, 10, ROWS),
    DOUBLES.prices(ROWS),
  ];
  const sales = cities.map((city, row) => ({ city, units: units[row], price: prices[row] }));
  for (const [job, prepare] of wanted) {
    const [contenders, targets] = await prepare(sales);
    await harness.race(`${job} (a million objects)`, contenders, { targets });
  }
}
