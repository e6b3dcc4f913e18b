// The question that each brush asks of lanefold. The page shows the lines between the marks.

import type { Collector } from 'lanefold';
import { and, combining, counting, filtering, groupingBy, gte, histogram, isIn, lt, Stream } from 'lanefold';
import type { Brush, Category, Dimensions, Scale, Selection } from './dimensions.js';

/** A row of any table. */
export type Row = Record<string, never>;
/** A table whose columns are not known beforehand. */
export type Table = Record<string, Iterable<unknown> & { length: number }>;
/** The counts of a chart's bars. */
export type Bars = { edges: number[]; counts: number[] } | Map<unknown, number>;

type Answer<Summary> = { charts: Record<string, Bars>; selected: Summary };

const passing = (name: string, brush: Brush): ((row: Row) => boolean) =>
  'among' in brush ? isIn(name, brush.among) : and<Row>(gte(name, brush.from), lt(name, brush.to));

function barsOf(name: string, dimension: Scale | Category): Collector<Row, unknown, Bars> {
  if ('values' in dimension) return filtering(isIn(name, dimension.values), groupingBy(name, counting()));
  const { min, max, bins } = dimension;
  return histogram({ min, max, bins }, name);
}

/** Each chart shows the rows that the other charts select, and the summary is of those that all do. */
export function ask<Summary>(
  table: Table,
  dimensions: Dimensions,
  selection: Selection,
  summary: Collector<Row, unknown, Summary>,
): Promise<Answer<Summary>> {
  // <shown>
  const passes = (except?: string) => {
    const others = [...selection].filter(([name]) => name !== except);
    return and(...others.map(([name, brush]) => passing(name, brush)));
  };
  const chartOf = (name: string) => filtering(passes(name), barsOf(name, dimensions[name]));
  const charts = Object.keys(dimensions).map((n) => [n, chartOf(n)]);
  // One pass on all cores gives every chart, and the table.
  const all = combining<Row, Answer<Summary>>({
    charts: combining(Object.fromEntries(charts)),
    selected: filtering(passes(), summary),
  });
  return Stream.from<Row>(table).parallel().collect(all);
  // </shown>
}
