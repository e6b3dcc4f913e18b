// The public collector factories. A plan may call any of them by name: see plan-factories.ts.

import { taking } from '../core/arguments.js';
import * as grids from './cells/gridding.js';
import * as places from './cells/places.js';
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
import { reusing } from './reusing.js';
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

/**
 * A factory whose calls are typed late. In `mapping((p) => p.name, toSet())`, TypeScript would type
 * `toSet()` before the arrow, and so know nothing of its elements. But it puts off any call of a
 * function that has a generic overload returning a function, so this adds one that no call matches.
 * It has no parameters, or a call with a wrong argument would get its type, and be an error in each call around it too.
 */
type Late<Factory> = (<T>(this: never) => () => T) & Factory;

function late<Factory>(most: number, name: string, factory: Factory): Late<Factory> {
  return taking(most, name, reusing(name, factory as () => object)) as Late<Factory>;
}

// Each is documented where it is defined, which is also what an editor shows for a call.
export const collectingAndThen = /* @__PURE__ */ late(2, 'collectingAndThen', composition.collectingAndThen);
export const combining = /* @__PURE__ */ late(1, 'combining', composition.combining);
export const filtering = /* @__PURE__ */ late(2, 'filtering', composition.filtering);
export const flatMapping = /* @__PURE__ */ late(2, 'flatMapping', composition.flatMapping);
export const mapping = /* @__PURE__ */ late(2, 'mapping', composition.mapping);
export const teeing = /* @__PURE__ */ late(3, 'teeing', composition.teeing);
export const toCollection = /* @__PURE__ */ late(1, 'toCollection', containers.toCollection);
export const toList = /* @__PURE__ */ late(0, 'toList', containers.toList);
export const toSet = /* @__PURE__ */ late(0, 'toSet', containers.toSet);
export const toUnmodifiableList = /* @__PURE__ */ late(0, 'toUnmodifiableList', containers.toUnmodifiableList);
export const toUnmodifiableSet = /* @__PURE__ */ late(0, 'toUnmodifiableSet', containers.toUnmodifiableSet);
export const indexOfMax = /* @__PURE__ */ late(1, 'indexOfMax', positions.indexOfMax);
export const indexOfMin = /* @__PURE__ */ late(1, 'indexOfMin', positions.indexOfMin);
export const maxBy = /* @__PURE__ */ late(1, 'maxBy', extremes.maxBy);
export const minBy = /* @__PURE__ */ late(1, 'minBy', extremes.minBy);
export const groupingBy = /* @__PURE__ */ late(3, 'groupingBy', grouping.groupingBy);
export const groupingByConcurrent = /* @__PURE__ */ late(3, 'groupingByConcurrent', grouping.groupingByConcurrent);
export const partitioningBy = /* @__PURE__ */ late(2, 'partitioningBy', partitioning.partitioningBy);
export const toConcurrentMap = /* @__PURE__ */ late(4, 'toConcurrentMap', maps.toConcurrentMap);
export const toMap = /* @__PURE__ */ late(4, 'toMap', maps.toMap);
export const toUnmodifiableMap = /* @__PURE__ */ late(3, 'toUnmodifiableMap', maps.toUnmodifiableMap);
export const averagingDouble = /* @__PURE__ */ late(1, 'averagingDouble', numeric.averagingDouble);
export const averagingInt = /* @__PURE__ */ late(1, 'averagingInt', numeric.averagingInt);
export const averagingLong = /* @__PURE__ */ late(1, 'averagingLong', numeric.averagingLong);
export const summarizingDouble = /* @__PURE__ */ late(1, 'summarizingDouble', numeric.summarizingDouble);
export const summarizingInt = /* @__PURE__ */ late(1, 'summarizingInt', numeric.summarizingInt);
export const summarizingLong = /* @__PURE__ */ late(1, 'summarizingLong', numeric.summarizingLong);
export const summingDouble = /* @__PURE__ */ late(1, 'summingDouble', numeric.summingDouble);
export const summingInt = /* @__PURE__ */ late(1, 'summingInt', numeric.summingInt);
export const summingLong = /* @__PURE__ */ late(1, 'summingLong', numeric.summingLong);
export const averagingDecimal = /* @__PURE__ */ late(2, 'averagingDecimal', decimals.averagingDecimal);
export const summingDecimal = /* @__PURE__ */ late(2, 'summingDecimal', decimals.summingDecimal);
export const reducing = /* @__PURE__ */ late(3, 'reducing', reduction.reducing);
export const tabulating = /* @__PURE__ */ late(3, 'tabulating', tabulation.tabulating);
export const correlation = /* @__PURE__ */ late(2, 'correlation', spread.correlation);
export const covariance = /* @__PURE__ */ late(2, 'covariance', spread.covariance);
export const describing = /* @__PURE__ */ late(1, 'describing', spread.describing);
export const standardDeviation = /* @__PURE__ */ late(2, 'standardDeviation', spread.standardDeviation);
export const variance = /* @__PURE__ */ late(2, 'variance', spread.variance);
export const weightedAveraging = /* @__PURE__ */ late(2, 'weightedAveraging', spread.weightedAveraging);
export const median = /* @__PURE__ */ late(1, 'median', selection.median);
export const quantiles = /* @__PURE__ */ late(2, 'quantiles', selection.quantiles);
export const approximateQuantiles = /* @__PURE__ */ late(
  3,
  'approximateQuantiles',
  quantileSketch.approximateQuantiles,
);
export const countingDistinct = /* @__PURE__ */ late(1, 'countingDistinct', distinct.countingDistinct);
export const approximateCountingDistinct = /* @__PURE__ */ late(
  1,
  'approximateCountingDistinct',
  distinctSketch.approximateCountingDistinct,
);
export const histogram = /* @__PURE__ */ late(2, 'histogram', bins.histogram);
export const greatest = /* @__PURE__ */ late(2, 'greatest', topK.greatest);
export const least = /* @__PURE__ */ late(2, 'least', topK.least);
export const maxAll = /* @__PURE__ */ late(1, 'maxAll', topK.maxAll);
export const minAll = /* @__PURE__ */ late(1, 'minAll', topK.minAll);

export const maximum = /* @__PURE__ */ late(1, 'maximum', extremeValues.maximum);
export const minimum = /* @__PURE__ */ late(1, 'minimum', extremeValues.minimum);
export const mean = /* @__PURE__ */ late(1, 'mean', numeric.mean);
export const proportion = /* @__PURE__ */ late(1, 'proportion', shares.proportion);
export const quantile = /* @__PURE__ */ late(2, 'quantile', selection.quantile);
export const toTable = /* @__PURE__ */ late(1, 'toTable', tables.toTable);
export const rolling = /* @__PURE__ */ late(3, 'rolling', windows.rolling);
export const recent = /* @__PURE__ */ late(2, 'recent', recency.recent);
export const first = /* @__PURE__ */ late(2, 'first', ends.first);
export const last = /* @__PURE__ */ late(2, 'last', ends.last);
export const mostFrequent = /* @__PURE__ */ late(2, 'mostFrequent', frequencies.mostFrequent);
export const lagging = /* @__PURE__ */ late(2, 'lagging', lags.lagging);
export const over = /* @__PURE__ */ late(2, 'over', partitions.over);
export const ranking = /* @__PURE__ */ late(1, 'ranking', ranks.ranking);
export const regression = /* @__PURE__ */ late(2, 'regression', spread.regression);
export const skewness = /* @__PURE__ */ late(2, 'skewness', shapes.skewness);
export const kurtosis = /* @__PURE__ */ late(2, 'kurtosis', shapes.kurtosis);
export const chunking = /* @__PURE__ */ late(2, 'chunking', places.chunking);
export const along = /* @__PURE__ */ late(2, 'along', places.along);
export const gridding = /* @__PURE__ */ late(2, 'gridding', grids.gridding);
// Typed at once, so that a function beside `counting()` knows that its result is a number.
export const counting = /* @__PURE__ */ late(1, 'counting', numeric.counting) as typeof numeric.counting;
export const joining = /* @__PURE__ */ taking(3, 'joining', containers.joining);
