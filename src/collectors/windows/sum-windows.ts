import { EncodedSeries } from '../../columns/encoded-series.js';
import type { Series } from '../../columns/series.js';
import { FLOAT64 } from '../../columns/storage.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { LogCursor, type ValueLog } from '../../columns/value-log.js';
import type { Routine } from '../../core/routine.js';
import { atOnce } from '../../core/routine.js';
import type { Sliding, WindowInput, Windows } from '../../engine/windows.js';
import { type Dyadic, dyadic, minus, plus, times, ZERO } from '../../exact/dyadic.js';
import { finitePart } from '../../exact/exact-sum.js';
import { quotient, toDouble } from '../../exact/rounding.js';
import { SLACK } from '../../wasm/heap.js';
import { privateMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import type { Moments } from '../spread/moments.js';
import { wholeSums } from '../spread/moments.js';
import { ExactWindow } from './exact-window.js';

/** What the kernel finds, numbered as in assembly/windows/slide.ts. */
export const Statistic = { Sum: 0, Mean: 1, SampleVariance: 2, PopulationVariance: 3 } as const;

/** A collector whose result follows from the count, the sum and the sum of squares. */
export interface SumsWindowed {
  readonly statistic: (typeof Statistic)[keyof typeof Statistic];
  /** Its result for a window's exact sums. */
  finish(moments: Moments): number | bigint;
  /** Its result for the statistic, if that differs; NaN if only the exact sums can tell. */
  readonly convert?: (statistic: number) => number;
  /** Its result for too few values, if that is not NaN. */
  readonly whenEmpty?: number;
  readonly givesBigints?: boolean;
}

/** The rows that are copied for the kernel at once. They and what it makes of them stay in the cache. */
const STRETCH = 2000;
const STRIDE = STRETCH + SLACK;

/** A value as two doubles, and a bound on what they leave out. */
function approximated(exact: Dyadic): [high: number, low: number, bound: number] {
  const high = toDouble(exact);
  if (!Number.isFinite(high)) return [0, 0, NaN];
  const rest = minus(exact, dyadic(high));
  const low = toDouble(rest);
  const lost = minus(rest, dyadic(low));
  return [high, low, lost.mantissa === 0n ? 0 : 2 * Math.abs(toDouble(lost)) + 1e-300];
}

/** The kernel's state for a window's exact sums. */
function stateOf(moments: Moments, isSpread: boolean): number[] {
  const { count } = moments;
  const [sum, squares] = wholeSums(moments).map(finitePart) as [Dyadic, Dyadic];
  const mean = isSpread && count > 0 ? quotient(sum, dyadic(count)) : 0;
  // Values that lie close together, far from zero, differ from their mean exactly.
  const pivot = Math.abs(toDouble(squares) / (count * mean * mean) - 1) < 1e-4 ? dyadic(mean) : ZERO;
  const shifted = minus(sum, times(dyadic(count), pivot));
  const shiftedSquares = minus(squares, times(pivot, plus(sum, shifted)));
  return [count, toDouble(pivot), ...approximated(shifted), ...approximated(shiftedSquares)];
}

/** Finds the results of one column's windows: by the kernel where it can prove them, and else from exact sums. */
class Slider {
  readonly results: Float64Array;
  /** The results that no double holds. */
  readonly large = new Map<number, bigint>();
  private readonly exact: ExactWindow;
  private readonly cursors: readonly [entering: LogCursor, leaving: LogCursor];
  private readonly isSpread: boolean;
  /** The kernel's state at the row before `row`; `undefined` while that window is not finite. */
  private state: ArrayLike<number> | undefined = new Float64Array(8);
  private row = 0;
  /** How many rows the kernel is given. It starts small after each row that it could not prove. */
  private stretch = STRETCH;

  constructor(
    log: ValueLog,
    private readonly sliding: Sliding,
    private readonly windowed: SumsWindowed,
  ) {
    this.isSpread = windowed.statistic >= Statistic.SampleVariance;
    this.results = new Float64Array(log.length);
    this.exact = new ExactWindow(log, sliding.size, this.isSpread);
    this.cursors = [new LogCursor(log), new LogCursor(log)];
  }

  /** Has the kernel do some rows, and tells whether it proved them all. */
  private slideByKernel(machine: Machine, state: ArrayLike<number>): boolean {
    const { row, results, sliding, windowed } = this;
    const count = Math.min(this.stretch, results.length - row);
    const [window, entering, leaving, target] = [72, 8 * count, 8 * count, 8 * count].map((bytes) =>
      machine.scratch(bytes),
    ) as [number, number, number, number];
    const masks = machine.scratch(2 * STRIDE);
    const room = machine.scratch(64 * (count + 2));
    const { f64, u8 } = machine;
    const doubles = (address: number, from: number, to = count): Float64Array =>
      f64.subarray(address / 8 + from, address / 8 + to);
    const early = Math.min(count, Math.max(0, sliding.size - row));
    f64.set(state, window / 8);
    f64[window / 8 + 8] = windowed.whenEmpty ?? NaN;
    this.cursors[0].readDoubles(row, doubles(entering, 0), u8.subarray(masks));
    u8.fill(0, masks + STRIDE, masks + STRIDE + early);
    this.cursors[1].readDoubles(
      row + early - sliding.size,
      doubles(leaving, early),
      u8.subarray(masks + STRIDE + early),
    );
    u8[masks + count] = u8[masks + STRIDE + count] = 0;

    const proven = machine.kernels.slideWindow(
      windowed.statistic,
      window,
      entering,
      masks,
      leaving,
      masks + STRIDE,
      count,
      room,
      target,
    );
    results.set(doubles(target, 0, proven), row);
    this.row = this.converted(row, row + proven);
    this.state = doubles(window, 0, 8).slice();
    return this.row === row + count;
  }

  /** Gives the first row that cannot be converted, or `end`. */
  private converted(start: number, end: number): number {
    const { results } = this;
    const { convert } = this.windowed;
    for (let row = start; convert !== undefined && row < end; row++) {
      const result = convert(results[row] as number);
      if (Number.isNaN(result) && !Number.isNaN(results[row])) return row;
      results[row] = result;
    }
    return end;
  }

  private finishExactly(hasKernel: boolean): void {
    const { exact, row } = this;
    const { moments, special } = exact;
    const result =
      row < this.sliding.first ? 0 : special !== 0 ? (this.isSpread ? NaN : special) : this.windowed.finish(moments);
    this.results[row] = Number(result);
    if (typeof result === 'bigint' && !Number.isSafeInteger(Number(result))) this.large.set(row, result);
    this.state = hasKernel && special === 0 ? stateOf(moments, this.isSpread) : undefined;
    this.stretch = 8;
    this.row++;
  }

  *run(): Routine<void> {
    const found = privateMachine();
    const machine = typeof found === 'string' ? undefined : found;
    for (let turns = 1; this.row < this.results.length; turns++) {
      const { state } = this;
      if (machine && state && machine.withScratch(() => this.slideByKernel(machine, state)))
        this.stretch = Math.min(STRETCH, 4 * this.stretch);
      else {
        while (!this.exact.moveTo(this.row)) yield;
        this.finishExactly(machine !== undefined);
      }
      if (turns % 32 === 0) yield;
    }
  }
}

/** The column of a number for each window. */
function numbersFrom(values: Float64Array, first: number): Series {
  const present = first > 0 ? new Uint8Array(values.length).fill(0xff, first) : undefined;
  return new StoredSeries({ storage: FLOAT64, nullable: first > 0 }, { values, present });
}

/** The windows of a sum, an average or a spread. */
export function sumWindows(input: WindowInput, windowed: SumsWindowed): Windows {
  return {
    inputs: [input],
    *slide(sliding) {
      const slider = new Slider(sliding.logOf(input), sliding, windowed);
      const { results, large } = slider;
      yield* slider.run();
      if (!windowed.givesBigints) return numbersFrom(results, sliding.first);
      return new EncodedSeries(results.length, (row) =>
        row < sliding.first ? null : (large.get(row) ?? BigInt(results[row] as number)),
      );
    },
  };
}

/** The windows of a count. */
export const COUNT_WINDOWS: Windows = {
  inputs: [],
  slide: ({ size, first, length }) =>
    atOnce(() => {
      const counts = new Float64Array(length).fill(size);
      for (let row = 0; row < Math.min(size, length); row++) counts[row] = row + 1;
      return numbersFrom(counts, first);
    }),
};
