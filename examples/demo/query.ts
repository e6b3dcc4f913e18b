// The question that each brush asks of lanefold. The page shows the lines between the marks.

import type { Collector } from 'lanefold';
import {
  and,
  coalesce,
  collectingAndThen,
  combining,
  counting,
  filtering,
  groupingBy,
  gte,
  histogram,
  isIn,
  lookup,
  lt,
  Stream,
} from 'lanefold';
import type { Brush, Category, Dimensions, Scale, Selection } from './dimensions.js';

/** A row of any table. */
export type Row = Record<string, never>;
/** A table whose columns are not known beforehand. */
export type Table = Record<string, Iterable<unknown> & { length: number }>;
/** The counts of a chart's bars. */
export type Bars = { edges: number[]; counts: number[] } | Map<unknown, number>;

type Test = (row: Row) => boolean;
type Answer<Summary> = { charts: Record<string, Bars>; selected: Summary };

/** The position of a row's bar. The one after the last value's has all other rows, even those with no value. */
function barOf(name: string, { values }: Category): (row: Row) => number {
  const positions = new Map(values.map((value, position) => [value, position]));
  return coalesce(lookup(name, positions), values.length) as (row: Row) => number;
}

function passing(name: string, brush: Brush): Test {
  if ('among' in brush) return isIn(barOf(name, brush.of), brush.among);
  // With no bound at all, even the rows that have no value pass.
  const { from, to } = brush;
  const [above, below]: Test[] = [gte(name, from), lt(name, to)];
  return and(...(from > -Infinity ? [above] : []), ...(to < Infinity ? [below] : []));
}

/** The test that a row is selected on every chart, but for the one that is named. */
export function passingAll(selection: Selection, except?: string): Test {
  return and(...[...selection].flatMap(([name, brush]) => (name === except ? [] : [passing(name, brush)])));
}

function barsOf(name: string, dimension: Scale | Category): Collector<Row, unknown, Bars> {
  if ('values' in dimension) return groupingBy(barOf(name, dimension), counting());
  const { min, max, bins } = dimension;
  return collectingAndThen(histogram<Row>({ min, max, bins }, name), ({ edges, counts, below, above }) => {
    counts[0] += below;
    counts[bins - 1] += above;
    return { edges, counts };
  });
}

/** Each chart shows the rows that the other charts select, and the summary is of those that all do. */
export function ask<Summary>(
  table: Table,
  dimensions: Dimensions,
  selection: Selection,
  summary: Collector<Row, unknown, Summary>,
): Promise<Answer<Summary>> {
  // <shown>
  const chartOf = (name: string) => filtering(passingAll(selection, name), barsOf(name, dimensions[name]));
  const charts = Object.keys(dimensions).map((n) => [n, chartOf(n)]);
  // One pass on all cores gives every chart, and the table.
  const all = combining<Row, Answer<Summary>>({
    charts: combining(Object.fromEntries(charts)),
    selected: filtering(passingAll(selection), summary),
  });
  return Stream.from<Row>(table).parallel().collect(all);
  // </shown>
}
