// The kernels of sums and bounds under groups. They are a module of their own.

export * from './groups/group-bounds';
export { depositSpills, mergeSums, roundMeans, roundSums } from './sums/sum-slot';
export * from './sums/tally';
