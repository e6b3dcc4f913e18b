import { combining, filtering } from '../collectors/composition/composition.js';
import { approximateCountingDistinct } from '../collectors/distinct/distinct-sketch.js';
import { maximum, minimum } from '../collectors/extremes/extreme-value.js';
import { counting, mean } from '../collectors/sums/factories.js';
import type { AnyTable } from '../columns/types.js';
import type { Collector } from '../core/collector.js';
import { readCsv } from '../csv.js';
import { coalesce, isMissing, type ParallelOptions, Stream } from '../index.js';
import { readNdjson } from '../ndjson.js';
import { readParquet } from '../parquet.js';
import { surveyOf, type Tables } from '../scan/file-source.js';
import type { SchemaField, SurveyedField } from '../scan/reader.js';
import type { Format } from './flags.js';

/** The figures of one column. Those that its type does not have are absent. */
export interface ColumnDescription extends SchemaField {
  readonly missing: number;
  /** An estimate, within about a hundredth. */
  readonly distinct?: number;
  readonly min?: unknown;
  readonly max?: unknown;
  readonly mean?: number;
}

/** What some files hold. */
export interface Description {
  readonly rows: number;
  /** Given if such rows were left out. */
  readonly badRows?: number;
  readonly columns: readonly ColumnDescription[];
}

type Row = Record<string, unknown>;
type Figures = Omit<ColumnDescription, keyof SchemaField>;

const READERS = { csv: readCsv, ndjson: readNdjson, parquet: readParquet } as Record<
  Format,
  (files: readonly unknown[], options: Row) => Tables<AnyTable>
>;

function describerOf({ name, type }: SurveyedField, mayBeAbsent: boolean): Collector<Row, unknown, Figures> {
  const value = (mayBeAbsent ? coalesce<Row, string[]>(name, name) : name) as string;
  const missing = filtering(isMissing<Row>(name), counting());
  if (type === 'object') return combining({ missing });
  const ordered = {
    missing,
    distinct: approximateCountingDistinct<Row>(value),
    min: minimum<Row, string>(value),
    max: maximum<Row, string>(value),
  };
  const isNumeric = type === 'number' || type === 'bigint' || type === 'decimal';
  return combining<Row, Figures>(isNumeric ? { ...ordered, mean: mean<Row>(value) } : ordered);
}

const typeOf = (value: unknown): SchemaField['type'] =>
  value instanceof Date ? 'date' : value === undefined ? 'string' : (typeof value as 'number');

/** Describes each column of some files in bounded memory. `areSeveral` says whether a column may be in only some of them. */
export async function describeFiles(
  files: readonly unknown[],
  format: Format,
  given: Row,
  areSeveral: boolean,
  parallel: ParallelOptions,
): Promise<Description> {
  let badRows = 0;
  const options = given.onBadRow ? { ...given, onBadRow: () => badRows++ } : given;
  const read = (more: Row): Tables<AnyTable> => READERS[format](files, { ...options, ...more });
  const surveyed = await surveyOf(read({}));
  // A file of text refuses the bounds of text that looks like numbers, unless it is told.
  const types = {
    ...Object.fromEntries(surveyed.flatMap(({ name, type }) => (type === 'string' ? [[name, type]] : []))),
    ...(given.types as Row),
  };
  let fields = surveyed;
  for (;;) {
    badRows = 0;
    const describers = Object.fromEntries(fields.map((field, i) => [i, describerOf(field, areSeveral)]));
    const all = combining<Row, Row>({ ...describers, rows: counting() });
    const figures = (await Stream.fromBatches<Row>(read({ types })).parallel(parallel).collect(all)) as Figures[] & Row;
    const rows = figures.rows as number;
    const columns = fields.map(({ name, type }, i) => ({
      name,
      type: type ?? typeOf(figures[i]?.min),
      ...(figures[i] as Figures),
    }));
    // A column whose first values come late shows its type only now, and numbers then need their mean.
    if (!columns.some(({ type }, i) => fields[i]?.type === undefined && /number|bigint/.test(type)))
      return { rows, ...(given.onBadRow ? { badRows } : {}), columns };
    fields = columns;
  }
}
