// Every kernel works on one tile: at most 16,384 values at an address. A kernel may read, and a
// kernel that maps values may write, up to 64 bytes past the end; the caller leaves that room.
export * from './operands/binning';
export * from './extremes/bounds';
export * from './operands/compare';
export * from './operands/convert';
export * from './sums/count';
export * from './groups/direct-index';
export * from './distinct/distinct-sketch';
export * from './extremes/extreme';
export * from './groups/group-bounds';
export * from './groups/hash-index';
export * from './histogram/histogram';
export * from './groups/key-partitions';
export { canonicalDoubles, splitWords, unpackWord } from './groups/keys';
export * from './memory';
export * from './spread/moments';
export * from './quantiles/quantile-sketch';
export * from './quantiles/quantiles';
export * from './operands/rank';
export * from './operands/select';
export * from './sums/sum';
export * from './sums/sum-bins';
export * from './spread/sum-products';
export { mergeSums } from './sums/sum-slot';
export { prepareTables } from './tables';
export * from './sums/tally';
export * from './extremes/top-k';
