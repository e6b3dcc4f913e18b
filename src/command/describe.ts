import { collectingAndThen, combining, filtering } from '../collectors/composition/composition.js';
import { approximateCountingDistinct } from '../collectors/distinct/distinct-sketch.js';
import { maximum, minimum } from '../collectors/extremes/extreme-value.js';
import { counting, mean } from '../collectors/sums/factories.js';
import { unknownField } from '../columns/frame.js';
import type { AnyTable } from '../columns/types.js';
import type { Collector } from '../core/collector.js';
import { readCsv } from '../csv.js';
import { coalesce, countingDistinct, field, isMissing, type ParallelOptions, Stream } from '../index.js';
import { readNdjson } from '../ndjson.js';
import { readParquet } from '../parquet.js';
import { surveyOf, type Tables } from '../scan/file-source.js';
import type { SchemaField, SurveyedField } from '../scan/reader.js';
import type { Format } from './flags.js';

/** The figures of one column. Those that its type does not have are absent. */
export interface ColumnDescription extends SchemaField {
  /** The name of its type in the file, if it cannot be read. It then has no figures. */
  readonly unsupported?: string;
  readonly missing?: number;
  /** Exact for a small table, and else an estimate within about a hundredth. */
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

/** Up to this many cells, a second pass for the exact distinct counts takes little time or memory. */
const MOST_EXACT_CELLS = 2 ** 22;

/** A column, or a field within one. Its name has a dot before each inner name. */
interface Leaf extends SurveyedField {
  readonly path: readonly [string, ...string[]];
}

function leavesOf(own: SurveyedField, outer: readonly string[] = []): Leaf[] {
  const path = [...outer, own.name] as unknown as Leaf['path'];
  return own.members?.length
    ? own.members.flatMap((member) => leavesOf(member, path))
    : [{ ...own, name: path.join('.'), path }];
}

/** The leaves that some names stand for, each of which may be that of an outer field. */
function chosenAmong(leaves: readonly Leaf[], names: readonly string[]): Leaf[] {
  const chosen = names.flatMap((name) => {
    const own = leaves.filter((leaf) => `${leaf.name}.`.startsWith(`${name}.`));
    if (own.length === 0)
      throw unknownField(
        name,
        leaves.map((leaf) => leaf.name),
      );
    return own;
  });
  return [...new Set(chosen)];
}

function selectorOf({ path: [name, ...inner] }: Leaf, mayBeAbsent: boolean): string {
  const selector = inner.length > 0 ? field<Row, string, [string]>(name, ...(inner as [string])) : name;
  return (mayBeAbsent ? coalesce(selector as string, selector as string) : selector) as string;
}

function describerOf(leaf: Leaf, mayBeAbsent: boolean): Collector<Row, unknown, Figures> {
  const [{ type, unsupported }, value] = [leaf, selectorOf(leaf, mayBeAbsent)];
  if (unsupported) return collectingAndThen(counting(), () => ({ unsupported }));
  const missing = filtering(isMissing<Row>(selectorOf(leaf, false)), counting());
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
  const names = given.columns as string[] | undefined;
  // A reader knows only whole columns by name.
  const namesInner = format !== 'csv' && names?.some((name) => name.includes('.'));
  const options = {
    ...given,
    ...(namesInner && { columns: undefined }),
    ...(given.onBadRow === true && { onBadRow: () => badRows++ }),
  };
  const read = (more: Row): Tables<AnyTable> => READERS[format](files, { ...options, ...more });
  const surveyed = (await surveyOf(read({}))).flatMap((column) => leavesOf(column));
  let leaves = namesInner ? chosenAmong(surveyed, names as string[]) : surveyed;
  // A file of text refuses the bounds of text that looks like numbers, unless it is told.
  const texts = leaves.filter(({ type, path }) => type === 'string' && (path.length === 1 || format === 'ndjson'));
  const types = { ...Object.fromEntries(texts.map(({ name }) => [name, 'string'])), ...(given.types as Row) };

  // Those types would also have a row of totals read like any other, so the rows are first counted without them.
  if (format === 'csv' && texts.length > 0) await Stream.fromBatches(read({})).count();

  async function pass<R>(collectorOf: (leaf: Leaf) => Collector<Row, unknown, R>): Promise<[rows: number, R[]]> {
    badRows = 0;
    const all = combining<Row, Row>({ ...Object.fromEntries(leaves.map(collectorOf).entries()), rows: counting() });
    const results = await Stream.fromBatches<Row>(read({ types })).parallel(parallel).collect(all);
    return [results.rows as number, leaves.map((_, i) => results[i] as R)];
  }

  let [rows, figures] = await pass((leaf) => describerOf(leaf, areSeveral));
  // A column whose first values come late shows its type only now, and numbers then need their mean.
  const hasLateNumbers = leaves.some(({ type }, i) => !type && /number|bigint/.test(typeOf(figures[i]?.min)));
  leaves = leaves.map((leaf, i) => ({ ...leaf, type: leaf.type ?? typeOf(figures[i]?.min) }));
  if (hasLateNumbers) [rows, figures] = await pass((leaf) => describerOf(leaf, areSeveral));
  const leftOut = given.onBadRow ? { badRows } : {};
  const [, exact = []] =
    rows * leaves.length <= MOST_EXACT_CELLS
      ? await pass((leaf) =>
          leaf.type === 'object' ? counting() : countingDistinct<Row>(selectorOf(leaf, areSeveral)),
        )
      : [];
  const columns = leaves.map(({ name, type }, i): ColumnDescription => {
    const { missing = 0, distinct } = figures[i] as Figures;
    const known = distinct !== undefined && { distinct: exact[i] ?? Math.min(distinct, rows - missing) };
    return { name, type: type as SchemaField['type'], ...figures[i], ...known };
  });
  return { rows, ...leftOut, columns };
}
