// Every kernel works on one tile: at most 16,384 values at an address. A kernel may read, and a
// kernel that maps values may write, up to 64 bytes past the end; the caller leaves that room.

export * from './columns/decode';
export { internTexts, rehashTexts } from './columns/text-index';
export { appendTexts, isAscii, totalLength } from './columns/texts';
export * from './extremes/bounds';
export * from './extremes/text-candidates';
export * from './extremes/top-k';
export * from './groups/direct-index';
export * from './groups/hash-index';
export * from './groups/key-partitions';
export { maskRunStarts, splitDoubles, splitWords, spreadRuns, unpackWord } from './groups/keys';
export * from './memory';
export * from './operands/arithmetic';
export * from './operands/blend';
export * from './operands/compare';
export * from './operands/convert';
export * from './operands/rank';
export * from './operands/select';
export * from './operands/text-search';
export { sortByGroup } from './quantiles/quantiles';
export * from './sort/keys';
export * from './sort/sort';
export * from './sums/count';
export * from './sums/sum';
export * from './sums/sum-bins';
export { prepareTables } from './tables';
