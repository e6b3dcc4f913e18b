// The public collector factories. A plan may call any of them by name: see plan-factories.ts.

import * as composition from './composition/composition.js';
import * as containers from './containers/collections.js';
import * as maps from './containers/maps.js';
import * as reduction from './containers/reducing.js';
import * as distinct from './distinct/counting-distinct.js';
import * as distinctSketch from './distinct/distinct-sketch.js';
import * as frequencies from './distinct/most-frequent.js';
import * as extremeValues from './extremes/extreme-value.js';
import * as ends from './extremes/first-last.js';
import * as extremes from './extremes/min-max.js';
import * as positions from './extremes/positions.js';
import * as topK from './extremes/top-k.js';
import * as grouping from './groups/grouping-by.js';
import * as partitioning from './groups/partitioning-by.js';
import * as tabulation from './groups/tabulating.js';
import * as bins from './histogram/histogram.js';
import * as quantileSketch from './quantiles/quantile-sketch.js';
import * as selection from './quantiles/quantiles.js';
import * as spread from './spread/factories.js';
import * as shapes from './spread/shape.js';
import * as decimals from './sums/decimals.js';
import * as numeric from './sums/factories.js';
import * as shares from './sums/proportion.js';
import * as tables from './tables/to-table.js';
import * as lags from './windows/lagging.js';
import * as partitions from './windows/over.js';
import * as ranks from './windows/ranking.js';
import * as recency from './windows/recent.js';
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

// Each is documented where it is defined, which is also what an editor shows for a call.
export const collectingAndThen = composition.collectingAndThen as Late<typeof composition.collectingAndThen>;
export const combining = composition.combining as Late<typeof composition.combining>;
export const filtering = composition.filtering as Late<typeof composition.filtering>;
export const flatMapping = composition.flatMapping as Late<typeof composition.flatMapping>;
export const mapping = composition.mapping as Late<typeof composition.mapping>;
export const teeing = composition.teeing as Late<typeof composition.teeing>;
export const toCollection = containers.toCollection as Late<typeof containers.toCollection>;
export const toList = containers.toList as Late<typeof containers.toList>;
export const toSet = containers.toSet as Late<typeof containers.toSet>;
export const toUnmodifiableList = containers.toUnmodifiableList as Late<typeof containers.toUnmodifiableList>;
export const toUnmodifiableSet = containers.toUnmodifiableSet as Late<typeof containers.toUnmodifiableSet>;
export const indexOfMax = positions.indexOfMax as Late<typeof positions.indexOfMax>;
export const indexOfMin = positions.indexOfMin as Late<typeof positions.indexOfMin>;
export const maxBy = extremes.maxBy as Late<typeof extremes.maxBy>;
export const minBy = extremes.minBy as Late<typeof extremes.minBy>;
export const groupingBy = grouping.groupingBy as Late<typeof grouping.groupingBy>;
export const groupingByConcurrent = grouping.groupingByConcurrent as Late<typeof grouping.groupingByConcurrent>;
export const partitioningBy = partitioning.partitioningBy as Late<typeof partitioning.partitioningBy>;
export const toConcurrentMap = maps.toConcurrentMap as Late<typeof maps.toConcurrentMap>;
export const toMap = maps.toMap as Late<typeof maps.toMap>;
export const toUnmodifiableMap = maps.toUnmodifiableMap as Late<typeof maps.toUnmodifiableMap>;
export const averagingDouble = numeric.averagingDouble as Late<typeof numeric.averagingDouble>;
export const averagingInt = numeric.averagingInt as Late<typeof numeric.averagingInt>;
export const averagingLong = numeric.averagingLong as Late<typeof numeric.averagingLong>;
export const summarizingDouble = numeric.summarizingDouble as Late<typeof numeric.summarizingDouble>;
export const summarizingInt = numeric.summarizingInt as Late<typeof numeric.summarizingInt>;
export const summarizingLong = numeric.summarizingLong as Late<typeof numeric.summarizingLong>;
export const summingDouble = numeric.summingDouble as Late<typeof numeric.summingDouble>;
export const summingInt = numeric.summingInt as Late<typeof numeric.summingInt>;
export const summingLong = numeric.summingLong as Late<typeof numeric.summingLong>;
export const averagingDecimal = decimals.averagingDecimal as Late<typeof decimals.averagingDecimal>;
export const summingDecimal = decimals.summingDecimal as Late<typeof decimals.summingDecimal>;
export const reducing = reduction.reducing as Late<typeof reduction.reducing>;
export const tabulating = tabulation.tabulating as Late<typeof tabulation.tabulating>;
export const correlation = spread.correlation as Late<typeof spread.correlation>;
export const covariance = spread.covariance as Late<typeof spread.covariance>;
export const describing = spread.describing as Late<typeof spread.describing>;
export const standardDeviation = spread.standardDeviation as Late<typeof spread.standardDeviation>;
export const variance = spread.variance as Late<typeof spread.variance>;
export const weightedAveraging = spread.weightedAveraging as Late<typeof spread.weightedAveraging>;
export const median = selection.median as Late<typeof selection.median>;
export const quantiles = selection.quantiles as Late<typeof selection.quantiles>;
export const approximateQuantiles = quantileSketch.approximateQuantiles as Late<
  typeof quantileSketch.approximateQuantiles
>;
export const countingDistinct = distinct.countingDistinct as Late<typeof distinct.countingDistinct>;
export const approximateCountingDistinct = distinctSketch.approximateCountingDistinct as Late<
  typeof distinctSketch.approximateCountingDistinct
>;
export const histogram = bins.histogram as Late<typeof bins.histogram>;
export const greatest = topK.greatest as Late<typeof topK.greatest>;
export const least = topK.least as Late<typeof topK.least>;
export const maxAll = topK.maxAll as Late<typeof topK.maxAll>;
export const minAll = topK.minAll as Late<typeof topK.minAll>;

export const maximum = extremeValues.maximum as Late<typeof extremeValues.maximum>;
export const minimum = extremeValues.minimum as Late<typeof extremeValues.minimum>;
export const mean = numeric.mean as Late<typeof numeric.mean>;
export const proportion = shares.proportion as Late<typeof shares.proportion>;
export const quantile = selection.quantile as Late<typeof selection.quantile>;
export const toTable = tables.toTable as Late<typeof tables.toTable>;
export const rolling = windows.rolling as Late<typeof windows.rolling>;
export const recent = recency.recent as Late<typeof recency.recent>;
export const first = ends.first as Late<typeof ends.first>;
export const last = ends.last as Late<typeof ends.last>;
export const mostFrequent = frequencies.mostFrequent as Late<typeof frequencies.mostFrequent>;
export const lagging = lags.lagging as Late<typeof lags.lagging>;
export const over = partitions.over as Late<typeof partitions.over>;
export const ranking = ranks.ranking as Late<typeof ranks.ranking>;
export const regression = spread.regression as Late<typeof spread.regression>;
export const skewness = shapes.skewness as Late<typeof shapes.skewness>;
export const kurtosis = shapes.kurtosis as Late<typeof shapes.kurtosis>;
