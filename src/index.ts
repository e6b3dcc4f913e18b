export * from './collectors/index.js';
export {
  DoubleSummaryStatistics,
  IntSummaryStatistics,
  LongSummaryStatistics,
} from './collectors/sums/summary-statistics.js';
export type { Column } from './columns/column.js';
export { allocate, release } from './columns/share.js';
export { type Characteristic, Collector } from './core/collector.js';
export { Decimal } from './exact/decimal.js';
export {
  type Comparator,
  comparing,
  comparingByKey,
  comparingByValue,
  comparingDouble,
  comparingInt,
  comparingLong,
  maxOf,
  minOf,
  naturalOrder,
  nullsFirst,
  nullsLast,
  reverseOrder,
} from './expressions/comparators.js';
export {
  abs,
  coalesce,
  constant,
  dividedBy,
  field,
  floor,
  minus,
  plus,
  remainder,
  sqrt,
  times,
  when,
} from './expressions/formulas.js';
export { binning } from './expressions/operations/binning.js';
export { datePart, startOf } from './expressions/operations/calendar.js';
export { exactly } from './expressions/operations/exactly.js';
export { lookup } from './expressions/operations/lookup.js';
export {
  and,
  between,
  eq,
  gt,
  gte,
  isIn,
  isMissing,
  isNumber,
  lt,
  lte,
  neq,
  not,
  or,
} from './expressions/predicates.js';
export { type Accumulator, accumulator } from './live/accumulator.js';
export { mergeRecords, toRecord } from './records/records.js';
export type { Explanation } from './run/route.js';
export type { ParallelOptions } from './run/scheduler.js';
export { share } from './run/share.js';
export { identity, type Selector } from './selectors/selector.js';
export { Stream } from './stream/stream.js';
export type { NumericStream, ParallelNumericStream, ParallelStream } from './stream/types.js';
export { configure, shutdown } from './workers/pool.js';
