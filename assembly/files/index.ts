// The kernels that read files are a module of their own, so that a page which reads none does not load them.

export * from './checksum';
export * from './csv-cells';
export { addFractions } from './csv-dates';
export * from './csv-rows';
export * from './csv-texts';
export * from './json-lines';
export { codeBooleans, findJsonContents, kindsAmong, markAbsent } from './json-text';
export * from './parquet-runs';
export * from './parquet-values';
export { markPresence } from './presence';
export * from './snappy';
