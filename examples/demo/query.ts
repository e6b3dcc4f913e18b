// One question, asked twice: of lanefold, and of a plain loop.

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

/** The columns that have a chart. */
export type Charted = 'delay' | 'distance' | 'hour';
/** The numbers of all the flights. */
export type Numbers = Record<Charted, Int32Array>;
/** The values from one up to another. */
export type Range = [from: number, to: number];
/** What is brushed on each chart. */
export type Selection = { [Name in Charted]?: Range };
/** What a chart shows. */
export type Dimension = { title: string; min: number; max: number; bins: number };
/** The counts of a chart's bars. */
export type Bars = { edges: number[]; counts: number[] };
/** The figures of the selected flights of each origin. */
export type Airports = Map<string, { flights: number; delay: number; late: number }>;
type Flight = Record<Charted, number> & { origin: string };

/** The charts. */
export const DIMENSIONS: Record<Charted, Dimension> = {
  delay: { title: 'Arrival delay (minutes)', min: -60, max: 180, bins: 48 },
  distance: { title: 'Distance (miles)', min: 0, max: 3000, bins: 40 },
  hour: { title: 'Hour of departure', min: 0, max: 24, bins: 24 },
};

/** Their names. */
export const CHARTED = Object.keys(DIMENSIONS) as Charted[];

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

function countIn(counts: Int32Array, { min, max, bins }: Dimension, value: number): void {
  if (value >= min && value <= max) counts[Math.min(bins - 1, Math.floor(((value - min) * bins) / (max - min)))]++;
}

/** The same by hand, with the origins in a plain array. */
export function askByLoop({ delay, distance, hour }: Numbers, origins: string[], selection: Selection) {
  const [[delayFrom, delayTo], [distanceFrom, distanceTo], [hourFrom, hourTo]] = CHARTED.map(
    (name) => selection[name] ?? [-Infinity, Infinity],
  );
  const [delays, distances, hours] = Object.values(DIMENSIONS).map(({ bins }) => new Int32Array(bins));
  const airports: Airports = new Map();
  for (let row = 0; row < origins.length; row++) {
    const byDelay = delay[row] >= delayFrom && delay[row] < delayTo;
    const byDistance = distance[row] >= distanceFrom && distance[row] < distanceTo;
    const byHour = hour[row] >= hourFrom && hour[row] < hourTo;
    if (byDistance && byHour) countIn(delays, DIMENSIONS.delay, delay[row]);
    if (byDelay && byHour) countIn(distances, DIMENSIONS.distance, distance[row]);
    if (byDelay && byDistance) countIn(hours, DIMENSIONS.hour, hour[row]);
    if (!(byDelay && byDistance && byHour)) continue;
    let airport = airports.get(origins[row]);
    if (airport === undefined) {
      airport = { flights: 0, delay: 0, late: 0 };
      airports.set(origins[row], airport);
    }
    airport.flights++;
    airport.delay += delay[row];
    if (delay[row] > 15) airport.late++;
  }
  return { delays, distances, hours, airports };
}
