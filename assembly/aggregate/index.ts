// The kernels of counts, sums and bounds under groups, and of the figures that follow from them. They are a module of their own.
export * from './estimates';
export * from './fold';
export * from './integer-products';
export { mergeEntries, readTotal, spillRows } from './overflow';
export * from './read';
export * from './sum-products';
