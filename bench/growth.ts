// Jobs whose state could grow. The soak runs each in a process of its own.
import * as L from 'lanefold';
import { DOUBLES, integers } from './data.js';

type Job = () => unknown;
type OfRows = L.Collector<{ k: number; x: number; n: number }, unknown, unknown>;

function* distinctStrings(): Generator<{ id: string[] }> {
  for (let start = 0; start < 1.8e7; start += 1e5)
    yield { id: Array.from({ length: 1e5 }, (_, row) => `id${start + row}`) };
}

function inGroups(groups: number, rows: number, collector: OfRows): Job {
  const table = L.share({ k: integers(6, 1, groups, rows), x: DOUBLES.prices(rows), n: integers(7, 0, 9, rows) });
  return () =>
    L.Stream.from(table)
      .parallel()
      .collect(L.tabulating(['k'], { result: collector }));
}

const greatest = (n: number): OfRows => L.mapping('x', L.greatest(n, L.comparingDouble()));

/** Each makes its input, and gives the job. The number is the most megabytes that the job may add. */
export const GROWING: Record<string, [megabytes: number, prepare: () => Job]> = {
  '1.8e7 distinct strings, approximateCountingDistinct': [
    350,
    () => () => L.Stream.fromBatches(distinctStrings()).collect(L.approximateCountingDistinct('id')),
  ],
  '1.8e7 distinct strings, filter': [
    350,
    () => () => L.Stream.fromBatches(distinctStrings()).filter(L.eq('id', 'id7')).count(),
  ],
  'greatest 16 in 300,000 groups': [450, () => inGroups(3e5, 3e6, greatest(16))],
  'greatest 17 in 300,000 groups': [450, () => inGroups(3e5, 3e6, greatest(17))],
  'maxBy in 300,000 groups': [200, () => inGroups(3e5, 3e6, L.maxBy(L.comparing('x')))],
  'maxBy with a tie-breaker in 300,000 groups': [
    200,
    () => inGroups(3e5, 3e6, L.maxBy(L.comparing('x').thenComparing('n'))),
  ],
  'approximateCountingDistinct in a million groups': [
    300,
    () => inGroups(1e6, 4e6, L.approximateCountingDistinct('x')),
  ],
  'describing 5,000 columns in ten groups': [
    300,
    () => {
      const names = Array.from({ length: 5000 }, (_, column) => `c${column}`);
      const each = <V>(make: (name: string) => V) => Object.fromEntries(names.map((name) => [name, make(name)]));
      const values = DOUBLES.prices(20_000);
      const table: Record<string, Int32Array | Float64Array> = {
        k: L.share(integers(6, 0, 9, 20_000)),
        ...each(() => L.share(values)),
      };
      return () =>
        L.Stream.from(table)
          .parallel()
          .collect(L.groupingBy('k', L.combining(each((name) => L.describing<Record<string, number>>(name)))));
    },
  ],
  'an or of 10,000 eq': [
    20,
    () => {
      const values = integers(6, 0, 99_999, 2 ** 16);
      const anyOf = L.or(...Array.from({ length: 10_000 }, (_, value) => L.eq(value)));
      return () => L.Stream.from(values).filter(anyOf).count();
    },
  ],
  'approximateQuantiles within 1e-6, of 400,000 objects': [
    100,
    () => {
      const rows = Array.from(DOUBLES.wide(400_000), (x) => ({ x }));
      return () => L.Stream.from(rows).collect(L.approximateQuantiles([0.5], 'x', { relativeError: 1e-6 }));
    },
  ],
  '100,000 calls of share': [150, () => () => Array.from({ length: 1e5 }, () => L.share(new Float64Array(10)))],
};
