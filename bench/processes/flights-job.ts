// The average delays of the flights, as the only job of a process. Its arguments are the engine and the file.
const [, engine, path] = process.argv;

if (engine === 'lanefold') {
  const [{ groupingBy, mean, Stream }, { readParquet }] = await Promise.all([
    import('lanefold'),
    import('lanefold/parquet'),
  ]);
  console.log((await Stream.fromBatches(readParquet(path)).collect(groupingBy('origin', mean('delay')))).size);
} else {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const duckdb = await (await DuckDBInstance.create()).connect();
  console.log((await duckdb.runAndReadAll(`select origin, avg(delay) from '${path}' group by 1`)).getRowsJS().length);
}
