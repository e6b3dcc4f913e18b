import { allocate, release, Stream, summarizingDouble } from 'lanefold';
import { DOUBLES } from '../data.js';
import { freshSummaryLoop } from '../loops.js';
import { inNewProcess } from './batches.js';

const PLACES = {
  ordinary: (length) => new Float64Array(length),
  SharedArrayBuffer: (length) => new Float64Array(new SharedArrayBuffer(8 * length)),
  shared: (length) => allocate(Float64Array, length),
};

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

/** Timings that only a new process shows. */
function firstCalls() {
  const runs = Array.from({ length: 5 }, () =>
    inNewProcess(`
      const timed = async (task) => { const start = performance.now(); await task(); return performance.now() - start; };
      let lanefold;
      const times = { import: await timed(async () => { lanefold = await import('lanefold'); }) };
      const values = lanefold.allocate(Float64Array, 2 ** 24).fill(0.1);
      times['first parallel sum'] = await timed(() => lanefold.Stream.from(values).parallel().sum());
      times['second parallel sum'] = await timed(() => lanefold.Stream.from(values).parallel().sum());
      console.log(JSON.stringify(times));`),
  );
  const sequential = inNewProcess(`
    import { allocate, Stream } from 'lanefold';
    const values = allocate(Float64Array, 1e8).fill(0.1);
    console.log(JSON.stringify([0, 1].map(() => { const start = performance.now(); Stream.from(values).sum(); return performance.now() - start; })));`);
  const times = {
    ...Object.fromEntries(Object.keys(runs[0]).map((name) => [name, median(runs.map((run) => run[name]))])),
    'first sequential, 10^8': sequential[0],
    'second sequential, 10^8': sequential[1],
  };
  return Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, `${ms.toFixed(1)} ms`]));
}

/** What a job adds to the resident memory of a new process, beyond its input. */
function memory(keys, collector) {
  const [first, second] = inNewProcess(`
    import * as L from 'lanefold';
    import { peakMegabytes } from './peak-memory.js';
    const table = { k: L.allocate(Int32Array, 2 ** 24), x: L.allocate(Float64Array, 2 ** 24).fill(0.1) };
    for (let row = 0; row < table.k.length; row++) table.k[row] = Math.imul(row % ${keys}, 0x2545f491);
    const before = process.memoryUsage().rss;
    const peak = () => peakMegabytes() - before / 1e6;
    L.Stream.from(table).collect(${collector});
    const sequential = peak();
    await L.Stream.from(table).parallel({ threads: 2 }).collect(${collector});
    console.log(JSON.stringify([sequential, peak()]));`);
  return `${first.toFixed(0)} MB on the calling thread, ${second.toFixed(0)} MB with two workers`;
}

export default async function sweep(harness) {
  for (const [place, make] of Object.entries(PLACES)) {
    for (const length of [10, 1e3, 1e5, 5e5, 1e6, 2e6, 4e6, 1e7, 1e8]) {
      const name = `summarizingDouble of ${length} (sweep, ${place})`;
      if (!harness.wants(name)) continue;
      const [values, prices, loop] = [make(length), DOUBLES.prices(Math.min(length, 1e6)), freshSummaryLoop()];
      for (let start = 0; start < length; start += prices.length) values.set(prices, start);
      const figures = (summary) => [summary.count, summary.sum, summary.min, summary.max];
      await harness.race(
        name,
        {
          lanefold: { run: () => Stream.from(values).collect(summarizingDouble()), figures },
          'lanefold, parallel()': { run: () => Stream.from(values).parallel().collect(summarizingDouble()), figures },
          'JS loop': () => loop(values, 0),
        },
        { targets: length === 1e3 ? { 'JS loop': 0.2 } : {} },
      );
      if (place === 'shared') release(values);
    }
  }
  if (harness.wants('first calls (a new process)')) harness.note('first calls (a new process)', firstCalls());
  if (harness.wants('memory (a new process)')) {
    harness.note('memory (a new process)', {
      summarizingDouble: memory(1, "L.summarizingDouble('x')"),
      'a million sparse groups': memory(1e6, "L.tabulating(['k'], { mean: L.averagingDouble('x') })"),
      'median of 134 MB': memory(1, "L.median('x')"),
    });
  }
}
