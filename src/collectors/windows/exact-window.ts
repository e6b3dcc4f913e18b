import { LogCursor, type ValueLog } from '../../columns/value-log.js';
import { isNumeric } from '../../core/order.js';
import { addDouble, addNumber, addProduct, emptySum, type Moments } from '../../exact/exact-sum.js';
import { TILE } from '../../wasm/machine.js';
import { type Reach, startOfWindow } from './sliding.js';

/** The exact sums of a window. It is moved only when it is asked for, by no more steps than it would take to fill. */
export class ExactWindow {
  count = 0;
  private sum = emptySum();
  private squares = emptySum();
  private squareErrors = emptySum();
  /** How many NaNs, positive infinities and negative ones it holds. They are kept out of the sums, so that they can leave. */
  private readonly specials = [0, 0, 0];
  /** The rows that it holds. */
  private start = 0;
  private end = 0;
  private readonly entering: LogCursor;
  private readonly leaving: LogCursor;

  constructor(
    log: ValueLog,
    private readonly sliding: Reach,
    private readonly hasSquares: boolean,
  ) {
    [this.entering, this.leaving] = [new LogCursor(log), new LogCursor(log)];
  }

  private add(value: unknown, sign: 1 | -1): void {
    if (!isNumeric(value)) return;
    this.count += sign;
    if (typeof value === 'number' && !Number.isFinite(value)) {
      (this.specials[value > 0 ? 1 : value < 0 ? 2 : 0] as number) += sign;
      return;
    }
    const signed = sign > 0 ? value : -value;
    addNumber(this.sum, signed);
    if (this.hasSquares) addProduct(this.squares, this.squareErrors, signed, value);
  }

  /** Makes it the window that ends at a row, which is no earlier than the last. It gives false if it needs another call. */
  moveTo(row: number): boolean {
    const start = startOfWindow(this.sliding, row);
    if (start >= this.end && this.start < start) {
      [this.sum, this.squares, this.squareErrors] = [emptySum(), emptySum(), emptySum()];
      this.specials.fill(0);
      this.count = 0;
      this.start = this.end = start;
    }
    const reach = Math.min(row + 1, this.end + TILE);
    while (this.end < reach) this.add(this.entering.at(this.end++), 1);
    for (const last = Math.min(start, this.start + TILE); this.start < last; )
      this.add(this.leaving.at(this.start++), -1);
    return this.end > row && this.start === start;
  }

  /** What its NaNs and infinities add up to; 0 if it has none. */
  get special(): number {
    const [invalid, above, below] = this.specials;
    return (invalid ? NaN : 0) + (above ? Infinity : 0) + (below ? -Infinity : 0);
  }

  /** Its sum and that of its squares, as a collector would have them. */
  get moments(): Moments {
    const special = emptySum();
    addDouble(special, this.special);
    const sum = this.special === 0 ? this.sum : special;
    return {
      count: this.count,
      sums: [
        [sum, emptySum()],
        [this.squares, this.squareErrors],
      ],
    };
  }
}
