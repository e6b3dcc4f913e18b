// The kernels of the statistics that a stream has no method for. They are a module of their own.

export { distinctMarks, mergeSketches, raiseRegisters } from './distinct/distinct-sketch';
export { textWords } from './distinct/text-words';
export * from './extremes/extreme';
export { canonicalDoubles } from './groups/keys';
export * from './histogram/histogram';
export * from './quantiles/quantile-sketch';
export { placeRank, siftBetween } from './quantiles/quantiles';

export * from './sums/decimal-units';
export * from './windows/slide';
