// The public collector factories. A plan may call any of them by name: see factories.ts.
export { collectingAndThen, combining, filtering, flatMapping, mapping, teeing } from './composition.js';
export { joining, toCollection, toList, toSet, toUnmodifiableList, toUnmodifiableSet } from './containers.js';
export { indexOfMax, indexOfMin, maxBy, minBy } from './extremes.js';
export { groupingBy, groupingByConcurrent, partitioningBy } from './grouping.js';
export { importCollector } from './imported.js';
export { toConcurrentMap, toMap, toUnmodifiableMap } from './maps.js';
export {
  averagingDouble,
  averagingInt,
  averagingLong,
  counting,
  summarizingDouble,
  summarizingInt,
  summarizingLong,
  summingDouble,
  summingInt,
  summingLong,
} from './numeric.js';
export { reducing } from './reducing.js';
export { tabulating } from './tabulating.js';
