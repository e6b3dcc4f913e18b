// The jobs on typed arrays that are not drawn at random: charts in a browser, a simulation, and short arrays.

import * as L from 'lanefold';
import { alone } from '../alone.js';
import type { Race } from '../contender.js';
import { filled } from '../data.js';
import type { Harness } from '../harness.js';
import { hasChromium, inChromium } from '../in-chromium.js';

const SHORT = {
  sum: () => L.summingDouble(),
  mean: () => L.mean(),
  min: () => L.minimum(),
  deviation: () => L.standardDeviation(),
  median: () => L.median(),
  extent: () => L.combining({ least: L.minimum(), greatest: L.maximum() }),
};

function short(figure: keyof typeof SHORT, length: number): Race {
  const [values, collector] = [
    filled(Float64Array, 1, (random) => random(), length),
    SHORT[figure] as () => L.Collector<number, unknown, unknown>,
  ];
  return {
    lanefold: {
      run: () => L.Stream.from(values).collect(collector()),
      figures: (result: number) => (typeof result === 'number' ? result : Object.values(result)),
      isSteady: true,
    },
    d3: alone('d3Figure', figure, values),
    targets: length > 10 ? { d3: 1 } : {},
  };
}

export default async function arrays(harness: Harness): Promise<void> {
  for (const [job, name] of [
    ['thinning for a chart', 'thin'],
    ['a density in 512 by 512', 'density'],
  ]) {
    const title = `${job} (20 million points, in Chromium without isolation)`;
    if (!hasChromium || !harness.wants(title)) continue;
    const [lanefold, loop] = ['charts', 'chart-loops'].map((page) => inChromium(page, name, false));
    await harness.race(title, { lanefold, 'JS loop': loop, targets: { 'JS loop': 1 } });
    harness.note(`tasks of ${title}`, { 'of more than 50 ms': `${lanefold.longTasks}` });
  }
  await harness.on('10^9 random numbers', () => ({ count: 1e9 }), {
    'the mean of a function': ({ count }) => ({
      lanefold: () =>
        L.Stream.random(count, { seed: 1 })
          .parallel({ threads: 2 })
          .collect(L.mean((x) => x * x * (3 - 2 * x))),
      'JS loop': alone('randomLoop', count),
      targets: { 'JS loop': 4 },
      tolerance: 1e-3,
    }),
  });
  for (const length of [10, 1000])
    await harness.on(
      `${length} numbers`,
      () => ({}),
      Object.fromEntries(
        (Object.keys(SHORT) as (keyof typeof SHORT)[]).map((figure) => [figure, () => short(figure, length)]),
      ),
    );
}
