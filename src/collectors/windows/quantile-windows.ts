import { LogCursor, type ValueLog } from '../../columns/value-log.js';
import { compareNumbers } from '../../core/order.js';
import type { QuantileWindows } from '../../plan/windows.js';
import { type Doubles, doublesOf, isOfDoubles } from './logs.js';
import { entriesOf, isWanted, type Sliding, startOfWindow, type WindowFinder } from './sliding.js';

/** A heap of rows with the least key on top, from which any row can be taken. */
class RowHeap {
  size = 0;
  readonly keys: Float64Array;
  /** Rows are known by their seats, which are their numbers modulo the room in a window. */
  readonly seats: Int32Array;
  /** For each seat, its position here, or -1. */
  readonly positions: Int32Array;

  constructor(room: number) {
    this.keys = new Float64Array(room);
    this.seats = new Int32Array(room);
    this.positions = new Int32Array(room).fill(-1);
  }

  /** Puts a row in place of whatever is at a position, and moves it to where it belongs. */
  private settle(from: number, key: number, seat: number): void {
    const { keys, seats, positions, size } = this;
    let at = from;
    for (;;) {
      let next = (at - 1) >> 1;
      if (at === 0 || (keys[next] as number) <= key) {
        next = 2 * at + 1;
        if (next + 1 < size && (keys[next + 1] as number) < (keys[next] as number)) next++;
        if (next >= size || (keys[next] as number) >= key) break;
      }
      keys[at] = keys[next] as number;
      seats[at] = seats[next] as number;
      positions[seats[at] as number] = at;
      at = next;
    }
    keys[at] = key;
    seats[at] = seat;
    positions[seat] = at;
  }

  add(key: number, seat: number): void {
    this.settle(this.size++, key, seat);
  }

  remove(seat: number): void {
    const at = this.positions[seat] as number;
    this.positions[seat] = -1;
    if (at < --this.size) this.settle(at, this.keys[this.size] as number, this.seats[this.size] as number);
  }

  /** Moves its top to a heap whose keys have the other sign. */
  handTo(other: RowHeap): void {
    other.add(-(this.keys[0] as number), this.seats[0] as number);
    this.remove(this.seats[0] as number);
  }
}

/** The values of a window, cut in two at one quantile. */
class Halves {
  /** Its keys are negated, so the greatest is on top. */
  readonly lower: RowHeap;
  readonly upper: RowHeap;

  constructor(
    readonly p: number,
    room: number,
  ) {
    this.lower = new RowHeap(room);
    this.upper = new RowHeap(room);
  }

  add(key: number, seat: number): void {
    const { lower, upper } = this;
    if (upper.size > 0 && key > (upper.keys[0] as number)) upper.add(key, seat);
    else lower.add(-key, seat);
  }

  remove(seat: number): void {
    (this.lower.positions[seat] === -1 ? this.upper : this.lower).remove(seat);
  }

  /** Leaves so many values in the lower half. */
  balance(count: number): void {
    const { lower, upper } = this;
    while (lower.size > count) lower.handTo(upper);
    while (lower.size < count) upper.handTo(lower);
  }
}

/** Keys that order as the values of a log do, and the value of each. Bigints that no double holds go by their ranks. */
function keysOf(log: ValueLog): [keys: Doubles, sorted: (number | bigint)[] | undefined] {
  if (isOfDoubles(log)) return [doublesOf(log), undefined];
  const cursor = new LogCursor(log);
  const all = Array.from({ length: log.length }, (_, row) => cursor.at(row) as number | bigint | null);
  const sorted = [...new Set(all)].filter((value) => value !== null).sort(compareNumbers);
  const ranks = new Map<unknown, number>(sorted.map((value, rank) => [value, Number.isNaN(value) ? NaN : rank]));
  const present = Uint8Array.from(all, (value) => (value === null ? 0 : 0xff));
  return [{ values: Float64Array.from(all, (value) => ranks.get(value) ?? 0), present }, sorted];
}

function roomFor(sliding: Sliding): number {
  let most = 1;
  for (let row = 0; row < sliding.length; row++) most = Math.max(most, row + 1 - startOfWindow(sliding, row));
  return 2 ** Math.ceil(Math.log2(most + 0.5));
}

/** The windows of some quantiles. A row takes a time that grows with the logarithm of the window's size. */
export function quantileWindows({ input, ps, between, finish }: QuantileWindows): WindowFinder {
  return {
    inputs: [input],
    givesNumbers: () => typeof finish(ps.map(() => NaN)) === 'number',
    slide(sliding) {
      const [{ values, present }, sorted] = keysOf(sliding.logOf(input));
      const room = roomFor(sliding);
      const cuts = ps.map((p) => new Halves(p, room));
      let [start, count, invalid] = [0, 0, 0];
      const change = (row: number, by: 1 | -1): void => {
        const key = values[row] as number;
        if (present[row] === 0) return;
        if (Number.isNaN(key)) invalid += by;
        else {
          count += by;
          for (const cut of cuts) by > 0 ? cut.add(key, row & (room - 1)) : cut.remove(row & (room - 1));
        }
      };
      const figureOf = (cut: Halves): number => {
        if (count === 0 || invalid > 0) return NaN;
        const position = cut.p * (count - 1) + 0;
        const rank = Math.floor(position);
        cut.balance(rank + 1);
        const lower = -(cut.lower.keys[0] as number);
        const upper = position > rank ? (cut.upper.keys[0] as number) : lower;
        return between(sorted?.[lower] ?? lower, sorted?.[upper] ?? upper, position - rank);
      };
      return entriesOf({ ...sliding, first: 0, wanted: undefined }, (row) => {
        for (const next = startOfWindow(sliding, row); start < next; ) change(start++, -1);
        change(row, 1);
        return isWanted(sliding, row) ? finish(cuts.map(figureOf)) : undefined;
      });
    },
  };
}
