import { share } from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { addChart } from './chart.js';
import {
  type Airports,
  ask,
  askByLoop,
  CHARTED,
  type Charted,
  DIMENSIONS,
  type Numbers,
  type Range,
  type Selection,
} from './query.js';

const ROWS = 3_000_000;
const HOUR = 3_600_000;
const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector(selector) as Found;
const status = find('#status');

async function load(): Promise<Numbers & { origin: string[] }> {
  const table = {
    delay: new Int32Array(ROWS),
    distance: new Int32Array(ROWS),
    hour: new Int32Array(ROWS),
    origin: [] as string[],
  };
  for await (const part of readParquet('flights.parquet', {
    columns: ['delay', 'distance', 'date', 'origin'],
  })) {
    const [delay, distance, date, origin] = [part.delay, part.distance, part.date, part.origin].map((column) => [
      ...column,
    ]);
    for (let i = 0, row = table.origin.length; i < origin.length; i++, row++) {
      table.delay[row] = Number(delay[i]);
      table.distance[row] = Number(distance[i]);
      table.hour[row] = Math.floor(Number(date[i]) / HOUR) % 24;
      table.origin.push(String(origin[i]));
    }
    find<HTMLProgressElement>('#progress').value = table.origin.length / ROWS;
  }
  return table;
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

async function main(): Promise<void> {
  const table = await load();
  const flights = share(table);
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
      // The loop holds the page up, so it waits until the pointer rests.
      clearTimeout(loopTimer);
      loopTimer = setTimeout(async () => {
        const [byLoop, loopTime] = await timed(() => askByLoop(table, table.origin, asked));
        status.textContent = `${summary} ${loopTime}${countFlights(byLoop) === countFlights(answer) ? '' : ', with another answer'}.`;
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
