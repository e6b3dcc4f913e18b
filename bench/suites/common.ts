import { type Collector, Stream } from 'lanefold';
import type pl from 'nodejs-polars';
import { total } from '../figures.js';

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

/** The same figures of a Polars result. */
export function polarsFigures(...names: string[]): (frame: pl.DataFrame) => number[] {
  return (frame) => [frame.height, ...names.map((name) => total(frame.getColumn(name).toArray()))];
}

/** simple-statistics reads a typed array as it is, though its types take only plain ones. */
export function asArray(values: ArrayLike<number | bigint>): number[] {
  return values as number[];
}
