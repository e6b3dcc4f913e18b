import { show } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { isDate, isPlainDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isNumeric } from '../core/order.js';
import { LONG_MAX } from '../selectors/family.js';
import { Dictionary } from './dictionary.js';
import type { Layout, Series, Slice } from './series.js';
import { FLOAT64, INT32, INT64, UINT64 } from './storage.js';
import { withTileBuffers } from './tile-buffers.js';

/** The layout for a column whose first present value is this one. */
export function layoutFor(value: unknown): Layout {
  if (typeof value === 'bigint') return { storage: value > LONG_MAX ? UINT64 : INT64, nullable: true };
  if (typeof value === 'number' || isAbsent(value)) return { storage: FLOAT64, nullable: true };
  if (isPlainDate(value)) return { storage: FLOAT64, nullable: true, dates: true };
  return { storage: INT32, nullable: false, dictionary: new Dictionary() };
}

/** A column of JavaScript values, laid out for the kernels a tile at a time. */
export class EncodedSeries implements Series {
  /** @param chosenLayout If not given, the first present value decides. */
  constructor(
    readonly length: number,
    readonly at: (row: number) => unknown,
    private chosenLayout?: Layout,
    readonly unsupported?: string,
  ) {}

  /** The items of a plain array. */
  static of(items: ArrayLike<unknown>, layout?: Layout): EncodedSeries {
    return new EncodedSeries(items.length, (row) => items[row], layout);
  }

  get layout(): Layout {
    if (this.chosenLayout === undefined) {
      let first: unknown;
      for (let row = 0; row < this.length && isAbsent(first); row++) first = this.at(row);
      this.chosenLayout = layoutFor(first);
    }
    return this.chosenLayout;
  }

  read(start: number, end: number): Slice {
    const { storage, dictionary, dates } = this.layout;
    return withTileBuffers(storage, end - start, (values, present) => {
      if (dictionary !== undefined) return { values: this.readCodes(start, values as Int32Array, dictionary) };
      present.fill(0xff);
      if (storage.big) this.readBigInts(start, values as BigInt64Array, present);
      else if (dates) this.readTimes(start, values as Float64Array, present);
      else this.readNumbers(start, values as Float64Array, present);
      return { values, present: present.includes(0) ? present : undefined };
    });
  }

  private readNumbers(start: number, values: Float64Array, present: Uint8Array): void {
    for (let i = 0; i < values.length; i++) {
      const value = this.at(start + i);
      if (typeof value === 'number') values[i] = value;
      else if (isAbsent(value)) present[i] = 0;
      else throw misfit(value, start + i);
    }
  }

  private readTimes(start: number, values: Float64Array, present: Uint8Array): void {
    for (let i = 0; i < values.length; i++) {
      const value = this.at(start + i);
      if (isPlainDate(value)) values[i] = value.getTime();
      else if (isAbsent(value)) present[i] = 0;
      else throw misfit(value, start + i);
    }
  }

  private readBigInts(start: number, values: BigInt64Array, present: Uint8Array): void {
    for (let i = 0; i < values.length; i++) {
      const value = this.at(start + i);
      if (typeof value === 'bigint') values[i] = value;
      if (isAbsent(value)) present[i] = 0;
      else if (values[i] !== value) throw misfit(value, start + i);
    }
  }

  private readCodes(start: number, codes: Int32Array, dictionary: Dictionary): Int32Array {
    for (let i = 0; i < codes.length; i++) {
      const value = this.at(start + i);
      if (isNumeric(value) || isDate(value)) throw misfit(value, start + i);
      codes[i] = dictionary.codeOf(value);
    }
    return codes;
  }
}

function misfit(value: unknown, row: number): Fallback {
  return new Fallback(`No one typed array holds both ${show(value)} in row ${row} and the values before it.`);
}
