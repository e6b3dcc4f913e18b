import type { DoubleSummaryStatistics } from 'lanefold';
import { allocate, release, Stream, summarizingDouble } from 'lanefold';
import { alone } from '../alone.js';
import { inNewProcess } from '../compiled.js';
import { checked } from '../contender.js';
import { repeatedPrices } from '../data.js';
import { type Harness, median } from '../harness.js';

const PLACES: Record<string, (length: number) => Float64Array> = {
  ordinary: (length) => new Float64Array(length),
  SharedArrayBuffer: (length) => new Float64Array(new SharedArrayBuffer(8 * length)),
  shared: (length) => allocate(Float64Array, length),
};

/** Timings that only a new process shows. */
function firstCalls(): Record<string, string> {
  const runs = Array.from({ length: 5 }, () => inNewProcess<number[]>('first-calls', 'parallel'));
  const [importing, first, second] = runs[0].map((_, i) => median(runs.map((run) => run[i])));
  const sequential = inNewProcess<number[]>('first-calls', 'sequential');
  const times = {
    import: importing,
    'first parallel sum': first,
    'second parallel sum': second,
    'first sequential, 10^8': sequential[1],
    'second sequential, 10^8': sequential[2],
  };
  return Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, `${ms.toFixed(1)} ms`]));
}

/** What a job adds to the resident memory of a new process, beyond its input. */
function memory(job: string, keys: number): string {
  const [first, second] = inNewProcess<number[]>('job-memory', job, keys);
  return `${first.toFixed(0)} MB on the calling thread, ${second.toFixed(0)} MB with two workers`;
}

export default async function sweep(harness: Harness): Promise<void> {
  for (const [place, make] of Object.entries(PLACES)) {
    for (const length of [10, 1e3, 1e5, 5e5, 1e6, 2e6, 4e6, 1e7, 1e8]) {
      const name = `summarizingDouble of ${length} (sweep, ${place})`;
      if (!harness.wants(name)) continue;
      const values = repeatedPrices(make(length));
      const figures = (summary: DoubleSummaryStatistics): number[] => [
        summary.count,
        summary.sum,
        summary.min,
        summary.max,
      ];
      await harness.race(name, {
        lanefold: checked(() => Stream.from(values).collect(summarizingDouble()), figures),
        'lanefold, parallel()': checked(() => Stream.from(values).parallel().collect(summarizingDouble()), figures),
        'JS loop': alone('sweepLoop', length),
        targets: length === 1e3 ? { 'JS loop': 0.2 } : {},
      });
      if (place === 'shared') release(values);
    }
  }
  if (harness.wants('first calls (a new process)')) harness.note('first calls (a new process)', firstCalls());
  if (harness.wants('memory (a new process)')) {
    harness.note('memory (a new process)', {
      summarizingDouble: memory('summary', 1),
      'a million sparse groups': memory('groups', 1e6),
      'median of 134 MB': memory('median', 1),
    });
  }
}
