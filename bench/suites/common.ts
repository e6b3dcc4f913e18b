import { type Collector, Stream } from 'lanefold';
import type pl from 'nodejs-polars';

/** The rows of a table. */
export type RowOf<T> = { [Name in keyof T]: T[Name] extends Iterable<infer Value> ? Value : never };

/** Runs a collector on a column or a table, on two workers. */
export function onWorkers<T, R>(
  source: Iterable<T>,
  collector: Collector<NoInfer<T>, unknown, R>,
  threads?: number,
): Promise<R>;
export function onWorkers<T, R>(
  source: T,
  collector: Collector<RowOf<NoInfer<T>>, unknown, R>,
  threads?: number,
): Promise<R>;
export function onWorkers<R>(source: unknown, collector: Collector<never, unknown, R>, threads = 2): Promise<R> {
  return Stream.from(source as never[])
    .parallel({ threads })
    .collect(collector);
}

/** A Polars contender whose figures are the one row of some expressions. */
export function polarsRow(frame: pl.DataFrame, ...expressions: pl.Expr[]): () => unknown[] {
  return () => frame.select(...expressions.map((expression, i) => expression.alias(`c${i}`))).row(0);
}

/** The sum of some numbers. */
export function total(values: Iterable<unknown>): number {
  let sum = 0;
  for (const value of values) sum += Number(value);
  return sum;
}

/** The figures of a map of numbers: its size and their sum. */
export function mapFigures(map: ReadonlyMap<unknown, unknown>): number[] {
  return [map.size, total(map.values())];
}

/** The figures of a grouped result are its number of rows and the sum of each of these columns. */
export function tableFigures(...names: string[]): (table: object) => number[] {
  return (table) => {
    const columns = names.map((name): Iterable<unknown> & { length: number } => Reflect.get(table, name));
    return [columns[0].length, ...columns.map(total)];
  };
}

/** The same figures of a Polars result. */
export function polarsFigures(...names: string[]): (frame: pl.DataFrame) => number[] {
  return (frame) => [frame.height, ...names.map((name) => total(frame.getColumn(name).toArray()))];
}

/** simple-statistics reads a typed array as it is, though its types take only plain ones. */
export function asArray(values: ArrayLike<number | bigint>): number[] {
  return values as number[];
}
