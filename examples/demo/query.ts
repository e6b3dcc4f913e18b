// One question, asked twice: of lanefold, and of a plain loop.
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

/** The charts. A selection has `[from, to]` under some of these names. */
export const DIMENSIONS = {
  delay: { title: 'Arrival delay (minutes)', min: -60, max: 180, bins: 48 },
  distance: { title: 'Distance (miles)', min: 0, max: 3000, bins: 40 },
  hour: { title: 'Hour of departure', min: 0, max: 24, bins: 24 },
};

/** Each chart shows the flights that the other charts select, and the table those that all do. */
export function ask(flights, selection) {
  const selected = (except) =>
    and(
      ...Object.entries(selection).flatMap(([name, [from, to]]) =>
        name === except ? [] : [gte(name, from), lt(name, to)],
      ),
    );
  const charts = Object.entries(DIMENSIONS).map(([name, { min, max, bins }]) => [
    name,
    filtering(selected(name), histogram({ min, max, bins }, name)),
  ]);
  const airport = combining({
    flights: counting(),
    delay: averagingInt('delay'),
    late: filtering(gt('delay', 15), counting()),
  });
  return Stream.from(flights)
    .parallel()
    .collect(
      combining({ ...Object.fromEntries(charts), airports: filtering(selected(), groupingBy('origin', airport)) }),
    );
}

function countIn(counts, { min, max, bins }, value) {
  if (value >= min && value <= max) counts[Math.min(bins - 1, Math.floor(((value - min) * bins) / (max - min)))]++;
}

/** The same by hand, with the origins in a plain array. */
export function askByLoop({ delay, distance, hour }, origins, selection) {
  const [[delayFrom, delayTo], [distanceFrom, distanceTo], [hourFrom, hourTo]] = Object.keys(DIMENSIONS).map(
    (name) => selection[name] ?? [-Infinity, Infinity],
  );
  const [delays, distances, hours] = Object.values(DIMENSIONS).map(({ bins }) => new Int32Array(bins));
  const airports = new Map();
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
