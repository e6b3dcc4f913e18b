// Jobs whose state could grow, each run by the soak in a process of its own: node bench/growth.js 'its name'
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import * as L from 'lanefold';
import { DOUBLES, integers } from './data.js';
import { peakMegabytes } from './peak-memory.js';

function* distinctStrings() {
  for (let start = 0; start < 1.8e7; start += 1e5)
    yield { id: Array.from({ length: 1e5 }, (_, row) => `id${start + row}`) };
}

function inGroups(groups, rows, collector) {
  const table = L.share({ k: integers(6, 1, groups, rows), x: DOUBLES.prices(rows), n: integers(7, 0, 9, rows) });
  return () =>
    L.Stream.from(table)
      .parallel()
      .collect(L.tabulating(['k'], { result: collector }));
}

const greatest = (n) => L.mapping('x', L.greatest(n, L.comparingDouble()));

/** Each makes its input, and gives the job. The number is the most megabytes that the job may add. */
export const GROWING = {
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
      const each = (make) => Object.fromEntries(names.map((name) => [name, make(name)]));
      const values = DOUBLES.prices(20_000);
      const table = { k: L.share(integers(6, 0, 9, 20_000)), ...each(() => L.share(values)) };
      return () =>
        L.Stream.from(table)
          .parallel()
          .collect(L.groupingBy('k', L.combining(each(L.describing))));
    },
  ],
  'an or of 10,000 eq': [
    40,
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

if (process.argv[2] in GROWING) {
  const job = GROWING[process.argv[2]][1]();
  const delays = monitorEventLoopDelay({ resolution: 1 });
  const before = process.memoryUsage().rss / 1e6;
  delays.enable();
  await sleep(5);
  const start = performance.now();
  const result = job();
  await result;
  const ms = performance.now() - start;
  await sleep(5);
  const held = result instanceof Promise ? delays.max / 1e6 : undefined;
  console.log(JSON.stringify({ ms, held, megabytes: peakMegabytes() - before }));
}
