// Every kernel works on one tile: at most 16,384 values at an address. A kernel may read, and a
// kernel that maps values may write, up to 64 bytes past the end; the caller leaves that room.
export * from './binning';
export * from './bounds';
export * from './compare';
export * from './convert';
export * from './count';
export * from './direct-index';
export * from './distinct-sketch';
export * from './extreme';
export * from './group-bounds';
export * from './hash-index';
export * from './histogram';
export * from './key-shares';
export { canonicalDoubles, splitWords, unpackWord } from './keys';
export * from './memory';
export * from './moments';
export * from './quantile-sketch';
export * from './quantiles';
export * from './rank';
export * from './select';
export * from './sum';
export * from './sum-bins';
export * from './sum-products';
export { mergeSums } from './sum-slot';
export { prepareTables } from './tables';
export * from './tally';
export * from './top-k';
