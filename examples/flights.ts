// From a Parquet file of three million real flights to answers by month and by airport.
import {
  combining,
  comparing,
  counting,
  gt,
  mean,
  proportion,
  quantile,
  Stream,
  startOf,
  summarizingInt,
  tabulating,
} from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { FLIGHTS_FILE, type Flight } from './flights-file.js';
import { withProgressBar } from './progress-bar.js';

interface Figures {
  flights: number;
  delay: number;
  late: number;
  worst: number;
}

function printTable(title: string, rows: readonly (readonly [label: string, figures: Figures])[]): void {
  console.log(`\n${title.padEnd(8)} flights  average delay  over 15 minutes late  95th percentile`);
  for (const [label, { flights, delay, late, worst }] of rows)
    console.log(
      label.padEnd(8),
      `${flights}`.padStart(7),
      delay.toFixed(2).padStart(14),
      `${(100 * late).toFixed(1)}%`.padStart(21),
      `${worst}`.padStart(16),
    );
}

export async function summarizeFlights(): Promise<void> {
  const figures = {
    flights: counting(),
    delay: mean<Flight>('delay'),
    late: proportion<Flight>(gt('delay', 15)),
    worst: quantile<Flight>(0.95, 'delay'),
  };
  // One pass gives all three answers, and reads only the three columns that they need.
  const [{ delays, months, airports }, time] = await withProgressBar((options) =>
    Stream.fromBatches(readParquet<Flight>(FLIGHTS_FILE))
      .parallel(options)
      .collect(
        combining({
          delays: summarizingInt('delay'),
          months: tabulating({ month: startOf('month', 'date') }, figures, { sorted: true }),
          airports: tabulating('origin', figures),
        }),
      ),
  );
  console.log(`\nFrom a Parquet file of flights to these answers in ${time}. Delays are in minutes.\n${delays}`);
  printTable(
    'month',
    [...months].map((row) => [`${row.month?.toISOString().slice(0, 7)}`, row]),
  );
  const busiest = Stream.from(airports).sorted(comparing('flights').reversed()).limit(10).toArray();
  printTable(
    'origin',
    busiest.map((row) => [row.origin, row]),
  );
}
