// Every kernel works on one tile: at most 4,096 values at an address. A kernel may read, and a
// kernel that maps values may write, up to 64 bytes past the end; the caller leaves that room.
export * from './binning';
export * from './bounds';
export * from './compare';
export * from './convert';
export * from './count';
export * from './distinct-sketch';
export * from './extreme';
export * from './groups';
export * from './histogram';
export * from './memory';
export * from './moments';
export * from './quantile-sketch';
export * from './quantiles';
export * from './rank';
export * from './ranking';
export * from './select';
export * from './sum';
export * from './sum-groups';
export * from './tally';
