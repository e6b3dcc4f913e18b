// A job as a user of lanefold would first write it, with arrows.
import * as L from 'lanefold';
import { type ArrayJob, type Figure, hasIntegers, rangeOf } from './jobs.js';
import { thresholdOf } from './loops.js';

type AnyCollector = L.Collector<unknown, unknown, unknown>;
type Cells = { length: number; at(index: number): unknown };

const NAMES = ['a', 'b', 'c', 'd'];

function collectorsOf(job: ArrayJob, figure: Figure, channel: number): AnyCollector[] {
  const field = job.channels > 1 ? NAMES[channel] : L.identity;
  /** An arrow of the value `v`. Its text is what lanefold reads. */
  const arrow = (body: string): ((element: unknown) => number) =>
    new Function(`return (s) => ${body.replaceAll(/\bv\b/g, job.channels > 1 ? `s.${field}` : 's')}`)();
  const value = field as (element: unknown) => number;
  const spellings: Record<Figure, () => AnyCollector[]> = {
    count: () => [L.counting()],
    sum: () => [L.summingDouble(value)],
    mean: () => [L.mean(value)],
    power: () => [L.mean(arrow('v * v'))],
    share: () => [L.proportion(arrow(`v > ${thresholdOf(job)}`))],
    peak: () => [L.maximum(arrow('Math.abs(v)'))],
    bounds: () => [L.minimum(value), L.maximum(value)],
    variance: () => [L.variance(value)],
  };
  const hasData = arrow(hasIntegers(job) ? 'v !== 0' : '!Number.isNaN(v)');
  return spellings[figure]().map((collector) => (job.hasGaps ? L.filtering(hasData, collector) : collector));
}

/** The collector of a job, whose result is a table. */
export function collectorOf(job: ArrayJob): L.Collector<unknown, unknown, Record<string, Cells>> {
  const { layout } = job;
  const each = job.figures.flatMap(({ figure, channel }) => collectorsOf(job, figure, channel));
  const named = Object.fromEntries(each.map((collector, i) => [`r${i}`, collector]));
  if (layout.kind === 'whole')
    return L.collectingAndThen(L.combining(named), (results) =>
      Object.fromEntries(Object.entries(results).map(([name, result]) => [name, [result]])),
    );
  if (layout.kind === 'chunks') return L.chunking(layout.size, named);
  if (layout.kind === 'axis') return L.along({ shape: layout.shape, axis: 1 }, named);
  if (layout.kind === 'blocks')
    return L.along({ shape: [-1, layout.side, layout.width / layout.side, layout.side], axis: [1, 3] }, named);
  const [min, max] = rangeOf(job);
  return L.gridding(
    layout.bins.map((bins, axis) => ({ by: NAMES[axis], min, max, bins })),
    named,
  );
}

/** The stream of a job's array. */
export function streamOf({ channels }: ArrayJob, values: Float64Array): L.Stream<unknown> {
  return L.Stream.from((channels > 1 ? L.interleaved(values, NAMES.slice(0, channels)) : values) as Iterable<unknown>);
}
