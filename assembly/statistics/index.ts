// The kernels of histograms, sketches, windows and decimals are a module of their own, so that a page which uses none does not load them.

export { mergeSketches, raiseRegisters } from '../distinct/distinct-sketch';
export { appendDigests, digestHalves, distinctMarks } from '../distinct/hashing';
export { textWords } from '../distinct/text-words';
export * from '../histogram/histogram';
export * from '../quantiles/quantile-sketch';
export { placeRank, siftBetween } from '../quantiles/quantiles';
export * from '../sums/decimal-units';
export * from '../windows/slide';
