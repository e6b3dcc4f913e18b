import { EncodedSeries } from '../../columns/encoded-series.js';
import type { ValueLog } from '../../columns/value-log.js';
import type { Routine } from '../../core/routine.js';
import { atOnce } from '../../core/routine.js';
import type { SumsWindowed, WindowInput } from '../../engine/windows.js';
import { Statistic } from '../../engine/windows.js';
import { type Dyadic, dyadic, minus, plus, times, ZERO } from '../../exact/dyadic.js';
import type { Moments } from '../../exact/exact-sum.js';
import { finitePart } from '../../exact/exact-sum.js';
import { quotient, toDouble } from '../../exact/rounding.js';
import { SLACK } from '../../wasm/heap.js';
import { privateMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { wholeSums } from '../spread/moments.js';
import { ExactWindow } from './exact-window.js';
import { evenMoves, type Moves, UnevenMoves } from './moves.js';
import { isWanted, numbersFrom, type Sliding, startOfWindow, type WindowFinder } from './sliding.js';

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
  private readonly moves: Moves;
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
    this.exact = new ExactWindow(log, sliding, this.isSpread);
    this.moves = sliding.starts ? new UnevenMoves(log, sliding.starts) : evenMoves(log, sliding.size);
  }

  /** Has the kernel do some rows, and tells whether it proved them all. */
  private slideByKernel(machine: Machine, state: ArrayLike<number>): boolean {
    const { row, results, windowed } = this;
    const room = Math.min(STRETCH, 2 * this.stretch);
    const [window, entering, leaving, target] = [72, 8 * room, 8 * room, 8 * room].map((bytes) =>
      machine.scratch(bytes),
    ) as [number, number, number, number];
    const masks = machine.scratch(2 * STRIDE);
    const quotients = machine.scratch(64 * (room + 2));
    const { f64, u8 } = machine;
    const doubles = (address: number, length = room): Float64Array => f64.subarray(address / 8, address / 8 + length);
    f64.set(state, window / 8);
    f64[window / 8 + 8] = windowed.whenEmpty ?? NaN;
    const { count, rows } = this.moves.write(
      row,
      Math.min(this.stretch, results.length - row),
      { values: doubles(entering), present: u8.subarray(masks) },
      { values: doubles(leaving), present: u8.subarray(masks + STRIDE) },
    );
    if (rows === 0) return false;
    u8[masks + count] = u8[masks + STRIDE + count] = 0;

    const proven = statisticsKernels(machine).slideWindow(
      windowed.statistic,
      window,
      entering,
      masks,
      leaving,
      masks + STRIDE,
      count,
      quotients,
      target,
    );
    this.row = this.converted(row, this.moves.read(doubles(target, proven), results, row));
    this.state = doubles(window, 8).slice();
    return this.row === row + rows;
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
    const result = !isWanted(this.sliding, row)
      ? 0
      : special !== 0
        ? this.isSpread
          ? NaN
          : special
        : this.windowed.finish(moments);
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

/** The windows of a sum, an average or a spread. */
export function sumWindows(input: WindowInput, windowed: SumsWindowed): WindowFinder {
  return {
    inputs: [input],
    *slide(sliding) {
      const slider = new Slider(sliding.logOf(input), sliding, windowed);
      const { results, large } = slider;
      yield* slider.run();
      if (!windowed.givesBigints) return numbersFrom(results, sliding);
      return new EncodedSeries(results.length, (row) =>
        isWanted(sliding, row) ? (large.get(row) ?? BigInt(results[row] as number)) : null,
      );
    },
  };
}

/** The windows of a count. */
export const COUNT_WINDOWS: WindowFinder = {
  inputs: [],
  slide: (sliding) =>
    atOnce(() => {
      const counts = new Float64Array(sliding.length);
      for (let row = 0; row < counts.length; row++) counts[row] = row + 1 - startOfWindow(sliding, row);
      return numbersFrom(counts, sliding);
    }),
};
