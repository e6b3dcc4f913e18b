// Every kernel works on one tile: at most 16,384 values at an address. A kernel may read, and a
// kernel that maps values may write, up to 64 bytes past the end; the caller leaves that room.

export * from './columns/byte-dictionary';
export * from './columns/decode';
export * from './distinct/distinct-sketch';
export * from './extremes/bounds';
export * from './extremes/extreme';
export * from './extremes/top-k';
export * from './groups/direct-index';
export * from './groups/group-bounds';
export * from './groups/hash-index';
export * from './groups/key-partitions';
export { canonicalDoubles, splitWords, unpackWord } from './groups/keys';
export * from './histogram/histogram';
export * from './memory';
export * from './operands/arithmetic';
export * from './operands/binning';
export * from './operands/blend';
export * from './operands/calendar';
export * from './operands/compare';
export * from './operands/convert';
export * from './operands/rank';
export * from './operands/select';
export * from './quantiles/quantile-sketch';
export * from './quantiles/quantiles';
export * from './spread/moments';
export * from './spread/sum-products';
export * from './sums/count';
export * from './sums/decimal-units';
export * from './sums/sum';
export * from './sums/sum-bins';
export { mergeSums, roundMeans, roundSums } from './sums/sum-slot';
export * from './sums/tally';
export { prepareTables } from './tables';
export * from './windows/slide';
