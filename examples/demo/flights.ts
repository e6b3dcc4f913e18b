import {
  combining,
  counting,
  datePart,
  groupingBy,
  gt,
  mean,
  plus,
  proportion,
  Stream,
  share,
  times,
  toTable,
} from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import type { Flight } from '../flights-file.js';
import { FLIGHT_SCALES } from './dimensions.js';
import { showHeatMap } from './heat-map.js';
import { showLinkedCharts } from './linked-charts.js';
import { counted, find, showRows, showStatus } from './page.js';
import type { CodedFlights } from './plain-loop.js';
import type { Row } from './query.js';

type Flights = Omit<CodedFlights, 'origin' | 'airports'> & { origin: string[]; minute: Int32Array };

async function load(): Promise<Flights> {
  const bar = find<HTMLProgressElement>('#flights progress');
  const hourOf = datePart<Flight>('hour', 'date');
  const minuteOf = plus<Flight>(times(hourOf, 60), datePart('minute', 'date'));
  const { delay, distance, hour, minute, origin } = await Stream.fromBatches(readParquet<Flight>('flights.parquet'))
    .parallel({ onProgress: ({ done, total = Infinity }) => (bar.value = done / total) })
    .collect(toTable({ delay: 'delay', distance: 'distance', hour: hourOf, minute: minuteOf, origin: 'origin' }));
  const narrowed = (column: Iterable<unknown>): Int32Array => new Int32Array(column as Float64Array);
  return {
    delay: narrowed(delay),
    distance: narrowed(distance),
    hour: narrowed(hour),
    minute: narrowed(minute),
    origin: origin.toArray(),
  };
}

/** Starts the worker that answers the same question by hand, for comparison. */
function startLoop({ minute: _, ...flights }: Flights): Worker {
  const codes = new Map([...new Set(flights.origin)].map((name, code) => [name, code]));
  const origin = Int32Array.from(flights.origin, (name) => codes.get(name) as number);
  const worker = new Worker('plain-loop.js', { type: 'module' });
  worker.postMessage({ ...flights, origin, airports: codes.size } satisfies CodedFlights);
  return worker;
}

/** Loads the flights, and shows their charts and their busiest airports. */
export async function showFlights(status: HTMLElement): Promise<void> {
  const flights = await load();
  const loop = startLoop(flights);
  const table = share(flights);
  const selectOnMap = showHeatMap(table);
  let latestQuestion = 0;
  let loopTimer: ReturnType<typeof setTimeout> | undefined;
  const figures = combining({ count: counting(), delay: mean<Row>('delay'), late: proportion<Row>(gt('delay', 15)) });
  const summary = groupingBy((flight: Row) => flight.origin as string, figures);
  find('#flights table').hidden = false;
  showLinkedCharts(find('#flights .charts'), table, FLIGHT_SCALES, {
    summary,
    onError: (error) => showStatus(status, error),
    onAnswer(airports, ms, selection) {
      const busiest = [...airports].sort(([, a], [, b]) => b.count - a.count).slice(0, 8);
      showRows(
        find('#flights tbody'),
        busiest.map(([origin, { count, delay, late }]) => [
          origin,
          counted(count),
          delay.toFixed(1),
          `${(100 * late).toFixed(1)}%`,
        ]),
      );
      const total = [...airports.values()].reduce((sum, { count }) => sum + count, 0);
      const said = `${counted(total)} flights selected. lanefold: ${ms.toFixed(1)} ms. Plain loop:`;
      showStatus(status, `${said} …`);
      selectOnMap(selection);
      const question = ++latestQuestion;
      // The loop may still be answering an earlier selection.
      loop.onmessage = ({ data }) => {
        if (data.question !== question) return;
        showStatus(status, `${said} ${data.ms.toFixed(1)} ms${data.count === total ? '' : ', with another answer'}.`);
      };
      // The loop would compete for the cores, so it waits until the pointer rests.
      clearTimeout(loopTimer);
      loopTimer = setTimeout(() => loop.postMessage({ question, selection }), 250);
    },
  });
}
