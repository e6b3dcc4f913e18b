// The public collector factories. A plan may call any of them by name: see plan-factories.ts.

import * as composition from './composition/composition.js';
import * as containers from './containers/collections.js';
import * as maps from './containers/maps.js';
import * as reduction from './containers/reducing.js';
import * as distinct from './distinct/counting-distinct.js';
import * as distinctSketch from './distinct/distinct-sketch.js';
import * as extremeValues from './extremes/extreme-value.js';
import * as extremes from './extremes/min-max.js';
import * as ranking from './extremes/top-k.js';
import * as grouping from './groups/grouping-by.js';
import * as partitioning from './groups/partitioning-by.js';
import * as tabulation from './groups/tabulating.js';
import * as bins from './histogram/histogram.js';
import * as quantileSketch from './quantiles/quantile-sketch.js';
import * as selection from './quantiles/quantiles.js';
import * as spread from './spread/factories.js';
import * as decimals from './sums/decimals.js';
import * as numeric from './sums/factories.js';
import * as shares from './sums/proportion.js';
import * as tables from './tables/to-table.js';
import * as windows from './windows/rolling.js';

export { importCollector } from './composition/import-collector.js';
export { joining } from './containers/collections.js';
export { counting } from './sums/factories.js';

/**
 * A factory whose calls are typed late. In `mapping((p) => p.name, toSet())`, TypeScript would type
 * `toSet()` before the arrow, and so know nothing of its elements. But it puts off any call of a
 * function that has a generic overload returning a function, so this adds one that no call matches.
 */
type Late<Factory> = (<T>(...unmatched: [never, never, never, never, never, never]) => () => T) & Factory;

function late<Factory>(factory: Factory): Late<Factory> {
  return factory as Late<Factory>;
}

// Each is documented where it is defined, which is also what an editor shows for a call.
export const collectingAndThen: Late<typeof composition.collectingAndThen> = late(composition.collectingAndThen);
export const combining: Late<typeof composition.combining> = late(composition.combining);
export const filtering: Late<typeof composition.filtering> = late(composition.filtering);
export const flatMapping: Late<typeof composition.flatMapping> = late(composition.flatMapping);
export const mapping: Late<typeof composition.mapping> = late(composition.mapping);
export const teeing: Late<typeof composition.teeing> = late(composition.teeing);
export const toCollection: Late<typeof containers.toCollection> = late(containers.toCollection);
export const toList: Late<typeof containers.toList> = late(containers.toList);
export const toSet: Late<typeof containers.toSet> = late(containers.toSet);
export const toUnmodifiableList: Late<typeof containers.toUnmodifiableList> = late(containers.toUnmodifiableList);
export const toUnmodifiableSet: Late<typeof containers.toUnmodifiableSet> = late(containers.toUnmodifiableSet);
export const indexOfMax: Late<typeof extremes.indexOfMax> = late(extremes.indexOfMax);
export const indexOfMin: Late<typeof extremes.indexOfMin> = late(extremes.indexOfMin);
export const maxBy: Late<typeof extremes.maxBy> = late(extremes.maxBy);
export const minBy: Late<typeof extremes.minBy> = late(extremes.minBy);
export const groupingBy: Late<typeof grouping.groupingBy> = late(grouping.groupingBy);
export const groupingByConcurrent: Late<typeof grouping.groupingByConcurrent> = late(grouping.groupingByConcurrent);
export const partitioningBy: Late<typeof partitioning.partitioningBy> = late(partitioning.partitioningBy);
export const toConcurrentMap: Late<typeof maps.toConcurrentMap> = late(maps.toConcurrentMap);
export const toMap: Late<typeof maps.toMap> = late(maps.toMap);
export const toUnmodifiableMap: Late<typeof maps.toUnmodifiableMap> = late(maps.toUnmodifiableMap);
export const averagingDouble: Late<typeof numeric.averagingDouble> = late(numeric.averagingDouble);
export const averagingInt: Late<typeof numeric.averagingInt> = late(numeric.averagingInt);
export const averagingLong: Late<typeof numeric.averagingLong> = late(numeric.averagingLong);
export const summarizingDouble: Late<typeof numeric.summarizingDouble> = late(numeric.summarizingDouble);
export const summarizingInt: Late<typeof numeric.summarizingInt> = late(numeric.summarizingInt);
export const summarizingLong: Late<typeof numeric.summarizingLong> = late(numeric.summarizingLong);
export const summingDouble: Late<typeof numeric.summingDouble> = late(numeric.summingDouble);
export const summingInt: Late<typeof numeric.summingInt> = late(numeric.summingInt);
export const summingLong: Late<typeof numeric.summingLong> = late(numeric.summingLong);
export const averagingDecimal: Late<typeof decimals.averagingDecimal> = late(decimals.averagingDecimal);
export const summingDecimal: Late<typeof decimals.summingDecimal> = late(decimals.summingDecimal);
export const reducing: Late<typeof reduction.reducing> = late(reduction.reducing);
export const tabulating: Late<typeof tabulation.tabulating> = late(tabulation.tabulating);
export const correlation: Late<typeof spread.correlation> = late(spread.correlation);
export const covariance: Late<typeof spread.covariance> = late(spread.covariance);
export const describing: Late<typeof spread.describing> = late(spread.describing);
export const standardDeviation: Late<typeof spread.standardDeviation> = late(spread.standardDeviation);
export const variance: Late<typeof spread.variance> = late(spread.variance);
export const weightedAveraging: Late<typeof spread.weightedAveraging> = late(spread.weightedAveraging);
export const median: Late<typeof selection.median> = late(selection.median);
export const quantiles: Late<typeof selection.quantiles> = late(selection.quantiles);
export const approximateQuantiles: Late<typeof quantileSketch.approximateQuantiles> = late(
  quantileSketch.approximateQuantiles,
);
export const countingDistinct: Late<typeof distinct.countingDistinct> = late(distinct.countingDistinct);
export const approximateCountingDistinct: Late<typeof distinctSketch.approximateCountingDistinct> = late(
  distinctSketch.approximateCountingDistinct,
);
export const histogram: Late<typeof bins.histogram> = late(bins.histogram);
export const greatest: Late<typeof ranking.greatest> = late(ranking.greatest);
export const least: Late<typeof ranking.least> = late(ranking.least);
export const maxAll: Late<typeof ranking.maxAll> = late(ranking.maxAll);
export const minAll: Late<typeof ranking.minAll> = late(ranking.minAll);

export const maximum: Late<typeof extremeValues.maximum> = late(extremeValues.maximum);
export const minimum: Late<typeof extremeValues.minimum> = late(extremeValues.minimum);
export const mean: Late<typeof numeric.mean> = late(numeric.mean);
export const proportion: Late<typeof shares.proportion> = late(shares.proportion);
export const quantile: Late<typeof selection.quantile> = late(selection.quantile);
export const toTable: Late<typeof tables.toTable> = late(tables.toTable);
export const rolling: Late<typeof windows.rolling> = late(windows.rolling);
