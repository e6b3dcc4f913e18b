import { Frame, frameOf } from '../../columns/frame.js';
import { requireOptions } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { inBatches, type Routine } from '../../core/routine.js';
import { KernelJob } from '../../jobs/kernel-job.js';
import { builtIn, characteristicsOf, define, definitionOf, type Fold, finishingBy } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Instant } from '../../selectors/calendar.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, identity, type Selector } from '../../selectors/selector.js';
import { privateMachine } from '../../wasm/loader.js';
import { TILE } from '../../wasm/machine.js';
import type { Part } from '../quantiles/interpolation.js';
import { partsOf, type Values, valuesFold } from '../quantiles/kept-values.js';
import { bucketCounts } from './bucket-counts.js';
import { bucketed } from './bucketing.js';
import type { Bound, Closing } from './edges.js';
import {
  BIN_OPTIONS,
  bucketOf,
  checkedBins,
  closedOnLeft,
  type Edges,
  edgesBetween,
  edgesOf,
  outward,
} from './edges.js';

const NAME = 'histogram';

/** Bins of one width between two bounds; or between the least and the greatest finite value; or between rising edges. */
export type Bins = Closing &
  (
    | { readonly min: Bound; readonly max: Bound; readonly bins: number; readonly edges?: undefined }
    | { readonly bins: number; readonly min?: undefined; readonly max?: undefined; readonly edges?: undefined }
    | { readonly edges: Iterable<Bound>; readonly bins?: undefined }
  );

/** What `histogram` gives. Bin `i` counts the values from `edges[i]` up to `edges[i + 1]`, which by default only the last includes. */
export interface Histogram {
  edges: number[];
  counts: number[];
  below: number;
  above: number;
}

function histogramOf(edges: Edges, counts: readonly number[]): Histogram {
  const bins = edges.length - 1;
  return {
    edges: edges.map(Number),
    counts: counts.slice(1, bins + 1),
    below: counts[0] as number,
    above: counts[bins + 1] as number,
  };
}

function countingIn(edges: Edges, layout: Closing, selector: AnySelector): Collector<unknown, unknown, Histogram> {
  const starts = closedOnLeft(edges, layout);
  const read = numberReader(selector, 'Exact', NAME, true);
  const range = edges.length + 2;
  const empty = (): number[] => new Array<number>(range).fill(0);
  const fold: Fold<number[]> = {
    supplier: empty,
    accumulator(counts, element) {
      const value = read(element);
      if (value !== undefined) (counts[bucketOf(starts, value)] as number)++;
    },
    combiner: (left, right) => left.map((count, bucket) => count + (right[bucket] as number)),
    usage: using({ inputs: [selector] }),
    codec: {
      write(out, counts) {
        for (const count of counts) out.count(count);
      },
      read: (input) => empty().map(() => input.count()),
    },
    compile: (scope) => bucketCounts(scope, bucketed(scope.numbers(selector, 'Exact', NAME, true), starts), range),
  };
  return define(NAME, [layout, selector], fold, (counts) => histogramOf(edges, counts));
}

/** The least and the greatest finite value, as doubles that hold all between. */
function* finiteBounds(parts: readonly Part[]): Routine<[min: number, max: number]> {
  const bounds: [number, number] = [Infinity, -Infinity];
  for (const part of parts)
    yield* inBatches(part.length, (start, end) => {
      let [min, max] = bounds;
      for (let i = start; i < end; i++) {
        const value = part[i] as number;
        if (value < min && value !== -Infinity) min = outward(value, -1) as number;
        if (value > max && value !== Infinity) max = outward(value, 1) as number;
      }
      [bounds[0], bounds[1]] = [min + 0, max + 0];
    });
  return bounds;
}

/** Counts some values that were kept, by the kernels where they are many. */
function* countsOf(parts: readonly Part[], edges: Edges): Routine<number[]> {
  const definition = definitionOf(countingIn(edges, {}, identity), '');
  let counts = definition.supplier();
  for (const part of parts) {
    const [frame, machine] = [part.length >= TILE / 4 && frameOf(part), privateMachine()];
    let job: KernelJob<unknown> | undefined;
    try {
      if (frame instanceof Frame && typeof machine !== 'string') job = new KernelJob(definition, frame);
    } catch (error) {
      if (!(error instanceof Fallback)) throw error;
    }
    if (job === undefined || typeof machine === 'string') {
      yield* inBatches(part.length, (start, end) => {
        for (let i = start; i < end; i++) definition.accumulator(counts, part[i]);
      });
      continue;
    }
    job.work.machine = machine;
    try {
      for (let row = 0; row < part.length; row += 16 * TILE)
        yield job.fold(row, Math.min(part.length, row + 16 * TILE));
      counts = definition.combiner(counts, job.container);
    } finally {
      job.free();
    }
  }
  return counts as number[];
}

function withinOwnBounds(
  bins: number,
  closing: Closing,
  selector: AnySelector,
): Collector<unknown, unknown, Histogram> {
  function* finish(values: Values): Routine<Histogram> {
    const parts = partsOf(values);
    const [min, max] = yield* finiteBounds(parts);
    const edges = min < max ? edgesBetween(min, max, bins) : min === max ? [min, max] : [0, 0];
    const found = histogramOf(edges, yield* countsOf(parts, closedOnLeft(edges, closing)));
    return min <= max ? found : { ...found, edges: [], counts: [] };
  }
  return builtIn({
    plan: { factory: NAME, args: [{ bins, ...closing }, selector] },
    characteristics: characteristicsOf(),
    ...valuesFold(selector, NAME, true),
    ...finishingBy(finish),
  });
}

/** Counts the numbers, bigints or dates in each of some bins. NaN and missing values count nowhere. */
export function histogram(bins: Bins): Collector<Instant, unknown, Histogram>;
export function histogram<T>(bins: Bins, selector: Selector<T, Instant>): Collector<T, unknown, Histogram>;
export function histogram(layout: Bins, selector: AnySelector = identity): Collector<unknown, unknown, Histogram> {
  requireOptions(layout, NAME, BIN_OPTIONS);
  const checked = checkedBins(layout, NAME);
  if (checked.edges !== undefined || checked.min !== undefined) return countingIn(edgesOf(checked), checked, selector);
  const { bins, closed } = checked;
  return withinOwnBounds(bins, closed ? { closed } : {}, selector);
}
