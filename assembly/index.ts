// Every kernel works on one tile: at most 4,096 values at an address. A kernel may read, and a
// kernel that maps values may write, up to 64 bytes past the end; the caller leaves that room.
export * from './binning';
export * from './bounds';
export * from './compare';
export * from './convert';
export * from './count';
export * from './extreme';
export * from './groups';
export * from './memory';
export * from './rank';
export * from './select';
export * from './sum';
export * from './sum-groups';
