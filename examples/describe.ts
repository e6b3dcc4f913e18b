// Describes each column of a CSV or Parquet file, in one pass and bounded memory.
import {
  approximateCountingDistinct,
  type Collector,
  combining,
  counting,
  filtering,
  isMissing,
  maximum,
  mean,
  minimum,
  Stream,
} from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { withProgressBar } from './progress-bar.js';

type Row = Record<string, unknown>;

function typeOf(value: unknown): string {
  if (value instanceof Date) return 'date';
  return value === undefined ? 'empty at first' : typeof value === 'string' ? 'text' : typeof value;
}

function describerOf(name: string, type: string): Collector<Row, unknown, Row> {
  const missing = filtering(isMissing<Row>(name), counting());
  if (type === 'object') return combining({ missing });
  const ordered = {
    missing,
    'about distinct': approximateCountingDistinct<Row>(name),
    least: minimum<Row, string>(name),
    greatest: maximum<Row, string>(name),
  };
  return combining<Row, Row>(type === 'number' || type === 'bigint' ? { ...ordered, mean: mean<Row>(name) } : ordered);
}

function shown(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString().replace('T00:00:00.000Z', '');
  if (typeof value === 'string' && value.length > 24) return `${value.slice(0, 24)}…`;
  return typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(7)) : value;
}

export async function describeFile(path: string): Promise<void> {
  const file = /\.(parquet|parq|pq)$/i.test(path) ? readParquet(path) : readCsv(path);
  const sample = await Stream.fromBatches<Row>(file).limit(10_000).toArray();
  const types = Object.keys(sample[0] ?? {}).map(
    (name) => [name, typeOf(sample.find((row) => row[name] != null)?.[name])] as const,
  );
  const describers = Object.fromEntries(types.map(([name, type]) => [name, describerOf(name, type)]));
  const [{ rows, columns }, time] = await withProgressBar((options) =>
    Stream.fromBatches<Row>(file)
      .parallel(options)
      .collect(combining({ rows: counting(), columns: combining<Row, Record<string, Row>>(describers) })),
  );
  console.log(`${rows.toLocaleString('en-US')} rows, read in ${time}.`);
  const described = types.map(([name, type]) => [
    name,
    { type, ...Object.fromEntries(Object.entries(columns[name]).map(([figure, value]) => [figure, shown(value)])) },
  ]);
  console.table(Object.fromEntries(described));
}
