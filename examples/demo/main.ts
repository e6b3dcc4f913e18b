import { datePart, plus, Stream, share, toTable } from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import type { Flight } from '../flights-file.js';
import { addChart } from './chart.js';
import { CHARTED, type Charted, DIMENSIONS, type Numbers, type Range, type Selection } from './dimensions.js';
import type { CodedFlights } from './plain-loop.js';
import { type Airports, ask } from './query.js';

const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector(selector) as Found;
const status = find('#status');

async function load(): Promise<Numbers & { origin: string[] }> {
  const bar = find<HTMLProgressElement>('#progress');
  // The file has 64-bit integers, and a formula gives them as numbers.
  const { delay, distance, hour, origin } = await Stream.fromBatches<Flight>(readParquet('flights.parquet'))
    .parallel({ onProgress: ({ done, total = Infinity }) => (bar.value = done / total) })
    .collect(
      toTable({
        delay: plus('delay', 0),
        distance: plus('distance', 0),
        hour: datePart('hour', 'date'),
        origin: 'origin',
      }),
    );
  const narrowed = (column: Iterable<unknown>): Int32Array => new Int32Array(column as Float64Array);
  return { delay: narrowed(delay), distance: narrowed(distance), hour: narrowed(hour), origin: origin.toArray() };
}

function showAirports(airports: Airports): void {
  const body = find<HTMLTableSectionElement>('#airports');
  body.replaceChildren();
  for (const [origin, { flights, delay, late }] of [...airports]
    .sort(([, a], [, b]) => b.flights - a.flights)
    .slice(0, 8)) {
    const row = body.insertRow();
    for (const text of [
      origin,
      flights.toLocaleString('en-US'),
      delay.toFixed(1),
      `${((100 * late) / flights).toFixed(1)}%`,
    ])
      row.insertCell().textContent = text;
  }
}

const countFlights = ({ airports }: { airports: Airports }): number =>
  [...airports.values()].reduce((sum, { flights }) => sum + flights, 0);

async function timed<R>(task: () => R | Promise<R>): Promise<[result: R, time: string]> {
  const start = performance.now();
  return [await task(), `${(performance.now() - start).toFixed(1)} ms`];
}

function startLoop(table: Numbers & { origin: string[] }): Worker {
  const codes = new Map([...new Set(table.origin)].map((name, code) => [name, code]));
  const origin = Int32Array.from(table.origin, (name) => codes.get(name) as number);
  const worker = new Worker('plain-loop.js', { type: 'module' });
  worker.postMessage({ ...table, origin, airports: codes.size } satisfies CodedFlights);
  return worker;
}

async function main(): Promise<void> {
  const table = await load();
  const flights = share(table);
  const loop = startLoop(table);
  const selection: Selection = {};
  let [isBusy, isStale] = [false, false];
  let loopTimer: ReturnType<typeof setTimeout> | undefined;

  /** At most one job runs. Moves that come meanwhile are answered together, by the next. */
  async function update(): Promise<void> {
    isStale = true;
    if (isBusy) return;
    isBusy = true;
    while (isStale) {
      isStale = false;
      const asked = { ...selection };
      const [answer, time] = await timed(() => ask(flights, asked));
      for (const [name, draw] of charts) draw(answer[name], asked[name]);
      showAirports(answer.airports);
      const summary = `${countFlights(answer).toLocaleString('en-US')} flights selected. lanefold: ${time}. Plain loop:`;
      status.textContent = `${summary} …`;
      // The loop would compete for the cores, so it waits until the pointer rests.
      clearTimeout(loopTimer);
      loop.onmessage = null;
      loopTimer = setTimeout(() => {
        loop.onmessage = ({ data: { ms, count } }) => {
          status.textContent = `${summary} ${ms.toFixed(1)} ms${count === countFlights(answer) ? '' : ', with another answer'}.`;
        };
        loop.postMessage(asked);
      }, 250);
    }
    isBusy = false;
  }

  const brushing =
    (name: Charted) =>
    (range: Range | undefined): void => {
      if (range === undefined) delete selection[name];
      else selection[name] = range;
      update().catch(fail);
    };
  const charts = CHARTED.map(
    (name) => [name, addChart(find('#charts'), name, DIMENSIONS[name], brushing(name))] as const,
  );
  find('main').hidden = false;
  await update();
}

function fail(error: Error): void {
  status.textContent = `The demo failed: ${error.message}`;
}

main().catch(fail);
