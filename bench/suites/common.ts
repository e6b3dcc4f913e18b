import { Stream } from 'lanefold';

/** Runs a collector on two workers. */
export const onWorkers = (source, collector, threads = 2) =>
  Stream.from(source).parallel({ threads }).collect(collector);

/** A Polars contender whose figures are the one row of some expressions. */
export const polarsRow =
  (frame, ...expressions) =>
  () =>
    frame.select(...expressions.map((expression, i) => expression.alias(`c${i}`))).row(0);
