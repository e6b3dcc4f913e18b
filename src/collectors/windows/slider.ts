import type { ValueLog } from '../../columns/value-log.js';
import type { Routine } from '../../core/routine.js';
import { type Dyadic, dyadic, minus, plus, times, ZERO } from '../../exact/dyadic.js';
import { finitePart, type Moments } from '../../exact/exact-sum.js';
import { quotient, toDouble } from '../../exact/rounding.js';
import { Statistic, type SumsWindowed } from '../../plan/windows.js';
import { SLACK } from '../../wasm/heap.js';
import type { Machine } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { wholeSums } from '../spread/moments.js';
import { ExactWindow } from './exact-window.js';
import { evenMoves, type Moves, UnevenMoves } from './moves.js';
import { isWanted, type Reach } from './sliding.js';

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
export class Slider {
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
    private readonly sliding: Reach,
    private readonly windowed: SumsWindowed,
  ) {
    this.results = new Float64Array(log.length);
    this.isSpread = windowed.statistic >= Statistic.SampleVariance;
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
      machine,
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

  /** Writes a row's result from its exact sums. Rows are asked for in order. */
  private *finishExactly(row: number): Routine<void> {
    const { exact } = this;
    while (!exact.moveTo(row)) yield;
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
  }

  /** Finds all the results. */
  *run(machine: Machine | undefined): Routine<void> {
    const { exact } = this;
    for (let turns = 1; this.row < this.results.length; turns++) {
      const { state } = this;
      if (machine && state && machine.withScratch(() => this.slideByKernel(machine, state)))
        this.stretch = Math.min(STRETCH, 4 * this.stretch);
      else {
        yield* this.finishExactly(this.row++);
        this.state = machine && exact.special === 0 ? stateOf(exact.moments, this.isSpread) : undefined;
        this.stretch = 8;
      }
      if (turns % 32 === 0) yield;
    }
  }
}
