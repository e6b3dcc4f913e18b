import { fineTimeOf } from '../core/fine-times.js';
import { isDate, isPlainDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isNumeric } from '../core/order.js';
import { isValueKey } from '../core/value-keys.js';
import type { TypedArray } from '../memory/storage.js';
import type { Dictionary } from '../text/dictionary.js';
import type { Layout, Slice } from './series.js';

/** Lays JavaScript values out for the kernels, one at a time. */
export abstract class TileWriter {
  private hasMissing = false;

  constructor(
    readonly values: TypedArray,
    private readonly present: Uint8Array,
  ) {}

  /** False if the value does not fit the layout. */
  abstract put(index: number, value: unknown): boolean;

  /** Puts the items from `offset + start` on, and gives the index at which one did not fit, or else `end`. */
  putItems(items: ArrayLike<unknown>, offset: number, start: number, end: number): number {
    let index = start;
    while (index < end && this.put(index, items[offset + index])) index++;
    return index;
  }

  protected putMissing(index: number, value: unknown): boolean {
    if (!isAbsent(value)) return false;
    if (!this.hasMissing) this.present.fill(0xff);
    this.hasMissing = true;
    this.present[index] = 0;
    if (typeof this.values[0] === 'number') this.values[index] = Number(value);
    return true;
  }

  slice(count: number): Slice {
    return {
      values: this.values.subarray(0, count),
      present: this.hasMissing ? this.present.subarray(0, count) : undefined,
    };
  }

  /** Starts another tile. */
  clear(): void {
    this.hasMissing = false;
  }
}

function copyNumbers(
  items: ArrayLike<unknown>,
  offset: number,
  start: number,
  end: number,
  values: Float64Array,
): number {
  for (let index = start; index < end; index++) {
    const item = items[offset + index];
    if (typeof item !== 'number') return index;
    values[index] = item;
  }
  return end;
}

class NumberWriter extends TileWriter {
  put(index: number, value: unknown): boolean {
    if (typeof value !== 'number') return this.putMissing(index, value);
    this.values[index] = value;
    return true;
  }

  override putItems(items: ArrayLike<unknown>, offset: number, start: number, end: number): number {
    for (let index = start; ; index++) {
      index = copyNumbers(items, offset, index, end, this.values as Float64Array);
      if (index === end || !this.putMissing(index, items[offset + index])) return index;
    }
  }
}

class BigIntWriter extends TileWriter {
  put(index: number, value: unknown): boolean {
    if (typeof value !== 'bigint') return this.putMissing(index, value);
    this.values[index] = value;
    return this.values[index] === value;
  }
}

class DateWriter extends TileWriter {
  put(index: number, value: unknown): boolean {
    if (!isPlainDate(value)) return this.putMissing(index, value);
    this.values[index] = value.getTime();
    return true;
  }
}

class FineDateWriter extends TileWriter {
  put(index: number, value: unknown): boolean {
    if (!isPlainDate(value)) return this.putMissing(index, value);
    this.values[index] = fineTimeOf(value);
    return true;
  }
}

class CodeWriter extends TileWriter {
  /** @param only The one type that it takes, if it is not to take all but numbers and dates. */
  constructor(
    values: TypedArray,
    present: Uint8Array,
    private readonly dictionary: Dictionary,
    private readonly only: string | undefined,
  ) {
    super(values, present);
  }

  put(index: number, value: unknown): boolean {
    const { only } = this;
    if (typeof value === 'string' && only !== 'boolean') {
      (this.values as Int32Array)[index] = this.dictionary.codeOfText(value);
      return true;
    }
    // A job has been compiled for whether codes may stand for equal keys.
    const isUnforeseen = this.dictionary.mayRepeatKeys ? isDate : isValueKey;
    const fits =
      only === undefined ? !isNumeric(value) && !isUnforeseen(value) : typeof value === only || isAbsent(value);
    if (fits) (this.values as Int32Array)[index] = this.dictionary.codeOf(value);
    return fits;
  }
}

/** The writer for a layout. One of codes may be kept to the values of `only` one type. */
export function writerFor(
  { storage, dates, isFine, dictionary }: Layout,
  values: TypedArray,
  present: Uint8Array,
  only?: string,
): TileWriter {
  if (dictionary !== undefined) return new CodeWriter(values, present, dictionary, only);
  return new (storage.big ? BigIntWriter : isFine ? FineDateWriter : dates ? DateWriter : NumberWriter)(
    values,
    present,
  );
}
