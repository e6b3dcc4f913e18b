// Summarises three million real flights. Run it with `npm start`.
import {
  averagingInt,
  collectingAndThen,
  combining,
  comparing,
  comparingInt,
  counting,
  filtering,
  groupingBy,
  gt,
  maxBy,
  release,
  Stream,
  share,
  summarizingInt,
} from 'lanefold';
import { type Flight, loadFlights } from './flights-file.js';

function plainLoop({ delay, distance }: Record<'delay' | 'distance', ArrayLike<bigint>>): object {
  const summarize = (values: ArrayLike<bigint>): object => {
    let [sum, min, max] = [0, Infinity, -Infinity];
    for (let i = 0; i < values.length; i++) {
      const value = Number(values[i]);
      sum += value;
      if (value < min) min = value;
      if (value > max) max = value;
    }
    return { count: values.length, sum, min, max };
  };
  let worst = 0;
  for (let i = 1; i < delay.length; i++) if (delay[i] > delay[worst]) worst = i;
  return { delay: summarize(delay), distance: summarize(distance), worst };
}

/** Runs `task` several times, and says how long the first run and the median one took. */
async function timed<R>(task: () => R | Promise<R>): Promise<[result: R, time: string]> {
  const times: number[] = [];
  let result!: R;
  for (let run = 0; run < 9; run++) {
    const start = performance.now();
    result = await task();
    times.push(performance.now() - start);
  }
  const [first] = times;
  return [result, `${times.sort((a, b) => a - b)[4].toFixed(1)} ms (first run ${first.toFixed(1)} ms)`];
}

const columns = await loadFlights(['delay', 'distance', 'origin', 'destination']);
const sharingStart = performance.now();
const flights = share(columns);
console.log(`${flights.delay.length} flights; share() took ${(performance.now() - sharingStart).toFixed(0)} ms\n`);

const overview = combining({
  delay: summarizingInt<Flight>('delay'),
  distance: summarizingInt<Flight>('distance'),
  worst: maxBy(comparingInt<Flight>('delay')),
});
const [{ delay, distance, worst }, time] = await timed(() => Stream.from(flights).parallel().collect(overview));
const [, loopTime] = await timed(() => plainLoop(flights));

console.log(`delay:        ${delay}`);
console.log(`distance:     ${distance}`);
console.log(`most delayed: ${worst?.origin} to ${worst?.destination}, ${worst?.delay} minutes late`);
console.log('path:        ', Stream.from(flights).parallel().explain(overview));
console.log(`lanefold:     ${time}`);
console.log(`plain loop:   ${loopTime}\n`);

const airportFigures = combining({
  flights: counting(),
  delay: averagingInt<Flight>('delay'),
  late: filtering(gt('delay', 15), counting()),
});
const tenBusiest = collectingAndThen(groupingBy('origin', airportFigures), (airports) =>
  Stream.from(airports)
    .sorted(comparing(([, airport]) => airport.flights).reversed())
    .limit(10)
    .toArray(),
);
const [busiest, groupTime] = await timed(() => Stream.from(flights).parallel().collect(tenBusiest));

console.log(`The ten busiest origins, in ${groupTime}:`);
console.log('origin  flights  average delay  over 15 minutes late');
for (const [origin, airport] of busiest) {
  const late = `${((100 * airport.late) / airport.flights).toFixed(1)}%`;
  console.log(
    origin.padEnd(6),
    String(airport.flights).padStart(8),
    airport.delay.toFixed(2).padStart(14),
    late.padStart(21),
  );
}
release(flights);
