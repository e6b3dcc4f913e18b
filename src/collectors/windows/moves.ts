// The kernel of moving sums takes moves: in each, at most one value enters the window and one leaves it.

import { LogCursor, readDoubles, type ValueLog } from '../../columns/value-log.js';
import type { Machine } from '../../wasm/machine.js';
import { type Doubles, doublesOf } from './logs.js';

/** Turns rows into moves, and the results of moves into those of rows. */
export interface Moves {
  /** Writes the moves of up to `most` rows from `row` on into the machine's memory, as far as there is room. It gives how many of each it wrote. */
  write(
    row: number,
    most: number,
    entering: Doubles,
    leaving: Doubles,
    machine: Machine,
  ): { count: number; rows: number };
  /** Writes the results of the rows that the first of those moves complete, and gives the row after them. */
  read(ofMoves: Float64Array, results: Float64Array, row: number): number;
}

/** As `readDoubles`. Within the arena the kernels do it, as JavaScript copies shared memory a word at a time. */
function stageDoubles(
  machine: Machine,
  cursor: LogCursor,
  position: number,
  target: Float64Array,
  mask: Uint8Array,
): void {
  const { length } = target;
  if (length === 0) return;
  const { values, present } = cursor.seek(position);
  const first = position - cursor.start;
  if (
    present === undefined &&
    values instanceof Float64Array &&
    first + length <= values.length &&
    machine.holds(values)
  ) {
    machine.kernels.copyBytes(target.byteOffset, values.byteOffset + 8 * first, 8 * length);
    machine.kernels.fillBytes(mask.byteOffset, 0xff, length);
  } else readDoubles(cursor, position, target, mask);
}

/** The moves of a window of one size, which are its rows. */
export function evenMoves(log: ValueLog, size: number): Moves {
  const [ahead, behind] = [new LogCursor(log), new LogCursor(log)];
  return {
    write(row, count, entering, leaving, machine) {
      const early = Math.min(count, Math.max(0, size - row));
      stageDoubles(machine, ahead, row, entering.values.subarray(0, count), entering.present);
      leaving.present.fill(0, 0, early);
      stageDoubles(
        machine,
        behind,
        row + early - size,
        leaving.values.subarray(early, count),
        leaving.present.subarray(early),
      );
      return { count, rows: count };
    },
    read(ofMoves, results, row) {
      results.set(ofMoves, row);
      return row + ofMoves.length;
    },
  };
}

/** The moves of a window that may lose any number of values at a row. The first to leave does so as the row's own enters. */
export class UnevenMoves implements Moves {
  private readonly doubles: Doubles;
  /** For each row that was written, how many moves there are up to its last. */
  private ends = new Int32Array(0);
  private rows = 0;

  constructor(
    log: ValueLog,
    private readonly starts: Int32Array,
  ) {
    this.doubles = doublesOf(log);
  }

  write(first: number, most: number, ahead: Doubles, behind: Doubles): { count: number; rows: number } {
    if (this.ends.length < most) this.ends = new Int32Array(most);
    const { starts, ends } = this;
    const { values, present } = this.doubles;
    const { values: entering, present: enters } = ahead;
    const { values: leaving, present: leaves } = behind;
    let count = 0;
    let start = first === 0 ? 0 : (starts[first - 1] as number);
    let row = first;
    for (; row < first + most; row++) {
      const next = starts[row] as number;
      if (count + next - start >= entering.length) break;
      entering[count] = values[row] as number;
      enters[count] = present[row] as number;
      if (start === next) leaves[count++] = 0;
      for (const own = count; start < next; start++, count++) {
        if (count > own) enters[count] = 0;
        leaving[count] = values[start] as number;
        leaves[count] = present[start] as number;
      }
      ends[row - first] = count;
    }
    this.rows = row - first;
    return { count, rows: this.rows };
  }

  read(ofMoves: Float64Array, results: Float64Array, first: number): number {
    const { rows, ends } = this;
    let done = 0;
    for (; done < rows && (ends[done] as number) <= ofMoves.length; done++)
      results[first + done] = ofMoves[(ends[done] as number) - 1] as number;
    return first + done;
  }
}
