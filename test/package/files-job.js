// Reads files of each format as a page would. It is copied beside the installed package.
import { averagingDouble, combining, configure, groupingBy, Stream, summingDecimal } from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';

export async function run(base) {
  configure({ threads: 2 });
  const collector = groupingBy('k', combining({ mean: averagingDouble('x'), total: summingDecimal('price', 2) }));
  const results = [];
  for (const [name, read] of [
    ['t.csv', readCsv],
    ['snappy.parquet', readParquet],
    ['zstd.parquet', readParquet],
    ['gzip.parquet', readParquet],
    ['brotli.parquet', readParquet],
    ['t.csv.gz', readCsv],
    ['t.ndjson', readNdjson],
  ]) {
    const url = new URL(name, base);
    const source = name.startsWith('zstd') ? url : new File([await (await fetch(url)).blob()], name);
    results.push(JSON.stringify([...(await Stream.fromBatches(read(source)).collect(collector))]));
  }
  return results;
}
