// Live summaries of 100 sensors, at 50,000 readings a second. A frame adds a tenth of a second, and reads the result.
import * as L from 'lanefold';
import { alone } from '../alone.js';
import { type Contender, checked, type Jobs, type Timer } from '../contender.js';
import { integers, readingsOf, seeded } from '../data.js';
import { mapFigures } from '../figures.js';
import type { Harness } from '../harness.js';

const FRAME_ROWS = 5000;
const MINUTE_ROWS = 600 * FRAME_ROWS;
/** A round has the ends of 64 steps, and so that of a block of blocks. */
const ROUND_FRAMES = 640;

const totals = L.groupingBy('sensor', L.combining({ n: L.counting(), mean: L.mean('value') }));
const figures = L.groupingBy(
  'sensor',
  L.combining({ n: L.counting(), mean: L.mean('value'), p: L.approximateQuantiles([0.99], 'value') }),
);
const counted = (groups: Map<unknown, { n: number }>): number =>
  [...groups.values()].reduce((sum, { n }) => sum + n, 0);

type Minute = { sensor: Int32Array; value: Float64Array };

/** Values like latencies, which fill some 400 buckets of each sensor's sketch. */
function minute(): Minute {
  const random = seeded(40);
  const value = Float64Array.from({ length: MINUTE_ROWS }, () => Math.exp(1 + 2 * (random() + random() + random())));
  return { sensor: integers(40, 0, 99, MINUTE_ROWS), value };
}

function rowsOf({ sensor, value }: Minute, first: number, count: number): Minute {
  const start = first % MINUTE_ROWS;
  return { sensor: sensor.subarray(start, start + count), value: value.subarray(start, start + count) };
}

const average = (times: number[]): number => times.reduce((sum, ms) => sum + ms) / times.length;
const slowest = (times: number[]): number => Math.max(...times);

/** Times the frames of a window that is full. */
function frames(data: Minute, minutes: number, pick: (times: number[]) => number): Timer {
  const live = L.accumulator(L.recent({ by: 'time', span: 60_000 * minutes, step: 1000 }, figures));
  const time = new Float64Array(FRAME_ROWS);
  let frame = 0;
  const next = (reads: boolean): number => {
    for (let row = 0; row < FRAME_ROWS; row++) time[row] = 100 * frame + row / 50;
    const start = performance.now();
    live.add({ ...rowsOf(data, FRAME_ROWS * frame++, FRAME_ROWS), time });
    if (reads) live.result();
    return performance.now() - start;
  };
  return {
    async first() {
      while (frame < 600 * minutes) next(frame % 100 === 0);
      return { ms: 0, isAsync: false, figures: [counted(live.result()) / minutes] };
    },
    round: async () => pick(Array.from({ length: ROUND_FRAMES }, () => next(true))),
    close: async () => live.close(),
  };
}

function askingAgain(data: Minute): Contender {
  const shared = L.share(data);
  return {
    ...checked(() => L.Stream.from(shared).parallel().collect(figures), counted),
    close: () => L.release(shared),
  };
}

/** Perspective keeps every row, and is given each frame's as Arrow, which is its quickest way. */
async function perspectiveFrames(data: Minute, prefilled: number): Promise<Contender> {
  const [{ default: perspective }, { tableFromArrays, tableToIPC }] = await Promise.all([
    import('@perspective-dev/client/node'),
    import('apache-arrow'),
  ]);
  const arrowOf = (rows: Minute): ArrayBuffer => tableToIPC(tableFromArrays(rows)).slice().buffer;
  const table = await perspective.table(arrowOf(rowsOf(data, 0, prefilled)));
  const view = await table.view({
    group_by: ['sensor'],
    columns: ['sensor', 'value'],
    aggregates: { sensor: 'count', value: 'avg' },
  });
  const update = arrowOf(rowsOf(data, prefilled, FRAME_ROWS));
  return {
    async run() {
      await table.update(update.slice(0));
      return view.to_columns();
    },
    figures: ({ sensor }: { sensor: number[] }) => sensor[0],
    close: () => view.delete().then(() => table.delete()),
  };
}

const AGAIN = 'lanefold, asking the minute again';
const MINUTE = 'lanefold, of one minute';
const ONE_JOB = 'lanefold, as one job';

const JOBS: Jobs<Minute> = {
  'a frame of the last minute, on average': (data) => ({
    lanefold: frames(data, 1, average),
    [AGAIN]: askingAgain(data),
    targets: { [AGAIN]: 8 },
  }),
  'the slowest frame of the last minute': (data) => ({
    lanefold: frames(data, 1, slowest),
    [AGAIN]: askingAgain(data),
    targets: { [AGAIN]: 1 },
  }),
  'a frame of the last ten minutes, on average': (data) => ({
    lanefold: frames(data, 10, average),
    [MINUTE]: frames(data, 1, average),
    targets: { [MINUTE]: 0.5 },
  }),
  'the slowest frame of the last ten minutes': (data) => ({
    lanefold: frames(data, 10, slowest),
    [MINUTE]: frames(data, 1, slowest),
    targets: { [MINUTE]: 0.5 },
  }),
  'add, 3 million rows in batches of 1,000': (data) => ({
    lanefold: checked(() => {
      const live = L.accumulator(figures);
      for (let row = 0; row < MINUTE_ROWS; row += 1000) live.add(rowsOf(data, row, 1000));
      return live.result();
    }, counted),
    [ONE_JOB]: checked(() => L.Stream.from(data).collect(figures), counted),
    targets: { [ONE_JOB]: 0.25 },
  }),
  'accept, 10 million counts and means by a string'() {
    // A forced garbage collection undoes V8's optimisations, and a run of only a million would mostly time their return.
    const [readings, passes] = [readingsOf(1e6), 10];
    const accepted = (): Map<unknown, number> => {
      const live = L.accumulator(totals);
      for (let pass = 0; pass < passes; pass++) for (const reading of readings) live.accept(reading);
      return new Map([...live.result()].map(([sensor, { mean }]) => [sensor, mean]));
    };
    return {
      lanefold: checked(accepted, mapFigures),
      'JS loop': alone('runningMeansLoop', readings.length, passes),
      targets: { 'JS loop': 1 / 3 },
    };
  },
  // This is last, as Perspective detaches buffers, which slows every loop over a typed array afterwards.
  async 'a frame of counts and means, from 300,000 rows on'(data) {
    const live = L.accumulator(totals);
    live.add(rowsOf(data, 0, 300_000));
    const update = rowsOf(data, 300_000, FRAME_ROWS);
    return {
      lanefold: checked(() => {
        live.add(update);
        return live.result();
      }, counted),
      Perspective: await perspectiveFrames(data, 300_000),
      targets: { Perspective: 100 },
    };
  },
};

export default async function live(harness: Harness): Promise<void> {
  await harness.on('live', minute, JOBS);
}
