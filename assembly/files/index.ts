// The kernels that read files are a module of their own, so that a page which reads none does not load them.

export * from './checksum';
export * from './csv-cells';
export * from './csv-rows';
export * from './parquet-runs';
export * from './parquet-values';
