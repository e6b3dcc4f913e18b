// The same question by hand. It has a worker of its own, as WebAssembly that has grown its memory slows the loops beside it.
import { FLIGHT_SCALES, type Range, type Selection } from './dimensions.js';

/** The flights, with each origin as a number, as lanefold has them. */
export type CodedFlights = Record<keyof typeof FLIGHT_SCALES | 'origin', Int32Array> & { airports: number };

function askByLoop({ delay, distance, hour, origin, airports }: CodedFlights, selection: Selection) {
  const [[delayFrom, delayTo], [distanceFrom, distanceTo], [hourFrom, hourTo]] = Object.keys(FLIGHT_SCALES).map(
    (name) => {
      const { from = -Infinity, to = Infinity } = (selection.get(name) ?? {}) as Partial<Range>;
      return [from, to];
    },
  );
  const [delays, distances, hours] = Object.values(FLIGHT_SCALES).map(({ bins }) => new Int32Array(bins));
  const [flights, minutes, late] = [0, 0, 0].map(() => new Float64Array(airports));
  for (let row = 0; row < origin.length; row++) {
    const d = delay[row];
    const m = distance[row];
    const h = hour[row];
    const byDelay = d >= delayFrom && d < delayTo;
    const byDistance = m >= distanceFrom && m < distanceTo;
    const byHour = h >= hourFrom && h < hourTo;
    // The bins of FLIGHT_SCALES, written out as one would for speed.
    if (byDistance && byHour) delays[Math.max(0, Math.min(47, ((d + 60) / 5) | 0))]++;
    if (byDelay && byHour) distances[Math.min(39, (m / 75) | 0)]++;
    if (byDelay && byDistance) hours[h]++;
    if (!(byDelay && byDistance && byHour)) continue;
    flights[origin[row]]++;
    minutes[origin[row]] += d;
    if (d > 15) late[origin[row]]++;
  }
  return { delays, distances, hours, flights, minutes, late };
}

let table: CodedFlights;
self.onmessage = ({ data }: MessageEvent<CodedFlights | { question: number; selection: Selection }>) => {
  if ('origin' in data) {
    table = data;
    // A first run would be timed before it is optimised.
    for (let run = 0; run < 3; run++) askByLoop(table, new Map());
    return;
  }
  const start = performance.now();
  const { flights } = askByLoop(table, data.selection);
  postMessage({
    question: data.question,
    ms: performance.now() - start,
    count: flights.reduce((sum, count) => sum + count),
  });
};
