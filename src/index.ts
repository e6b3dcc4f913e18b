export * from './collectors/index.js';
export {
  DoubleSummaryStatistics,
  IntSummaryStatistics,
  LongSummaryStatistics,
} from './collectors/sums/summary-statistics.js';
export type { Column } from './columns/column.js';
export { interleaved } from './columns/interleaved.js';
export { allocate, release } from './columns/share.js';
export { type Characteristic, Collector } from './core/collector.js';
export { Decimal } from './exact/decimal.js';
export type { Comparator } from './expressions/comparators.js';
export * from './expressions/index.js';
export { type Accumulator, accumulator } from './live/accumulator.js';
export { mergeRecords, toRecord } from './records/records.js';
export type { Explanation } from './run/route.js';
export type { ParallelOptions } from './run/scheduler.js';
export { share } from './run/share.js';
export { identity, type Selector } from './selectors/selector.js';
export { Stream } from './stream/stream.js';
export type { NumericStream, ParallelNumericStream, ParallelStream } from './stream/types.js';
export { configure, shutdown } from './workers/pool.js';
