// The question that each brush asks of lanefold.

import type { Collector, Column } from 'lanefold';
import {
  and,
  averagingInt,
  combining,
  counting,
  filtering,
  groupingBy,
  gt,
  gte,
  histogram,
  lt,
  Stream,
} from 'lanefold';
import { CHARTED, type Charted, DIMENSIONS, type Numbers, type Selection } from './dimensions.js';

/** The counts of a chart's bars. */
export type Bars = { edges: number[]; counts: number[] };
/** The figures of the selected flights of each origin. */
export type Airports = Map<string, { flights: number; delay: number; late: number }>;
type Flight = Record<Charted, number> & { origin: string };

/** Each chart shows the flights that the other charts select, and the table those that all do. */
export function ask(
  flights: Numbers & { origin: Column<string> },
  selection: Selection,
): Promise<Record<Charted, Bars> & { airports: Airports }> {
  const selected = (except?: Charted): ((flight: Flight) => boolean) =>
    and<Flight>(
      ...CHARTED.flatMap((name) => {
        const range = name === except ? undefined : selection[name];
        return range ? [gte<Flight, number>(name, range[0]), lt<Flight, number>(name, range[1])] : [];
      }),
    );
  const chart = (name: Charted): Collector<Flight, unknown, Bars> => {
    const { min, max, bins } = DIMENSIONS[name];
    return filtering(selected(name), histogram({ min, max, bins }, name));
  };
  const airport = combining({
    flights: counting(),
    delay: averagingInt('delay'),
    late: filtering(gt('delay', 15), counting()),
  });
  return Stream.from(flights)
    .parallel()
    .collect(
      combining({
        delay: chart('delay'),
        distance: chart('distance'),
        hour: chart('hour'),
        airports: filtering(selected(), groupingBy('origin', airport)),
      }),
    );
}
