import { anyValue, type Codec } from '../core/codec.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { ownValue } from '../core/value-keys.js';
import type { TypedArray } from '../memory/storage.js';
import { dateIn, type Layout } from './series.js';

/** Some values in order: in a typed array, with how to read it; or as they are. */
export interface Stretch {
  readonly values: TypedArray | readonly unknown[];
  /** Zero where a value is missing, and all ones where it is not. */
  readonly present?: ArrayLike<number> | undefined;
  /** Whether nothing else has its arrays, so that a result may be made of them. */
  readonly isOwn?: boolean;
  readonly type?: Pick<Layout, 'dates' | 'isFine' | 'dictionary'> & { readonly big: boolean };
}

const NUMBERS = { big: false };
const FIRST_BLOCK = 8;
const LARGEST_BLOCK = 2 ** 16;

function valueIn({ values, present, type }: Stretch, index: number): unknown {
  const value = values[index];
  if (type === undefined) return value ?? null;
  if (present?.[index] === 0) return null;
  if (type.dictionary) return type.dictionary.valueAt(value as number);
  if (type.dates) return dateIn(type, value as number);
  return type.big ? BigInt(value as number) : Number(value);
}

/** Values in the order in which they came, one by one or in whole stretches. Numbers stay unboxed. */
export class ValueLog {
  length = 0;
  private readonly closed: Stretch[] = [];
  /** The stretch that `push` is filling: numbers, until a value is none. */
  private numbers: Float64Array = new Float64Array();
  private present: Uint8Array | undefined;
  private filled = 0;
  private items: unknown[] | undefined;

  push(value: unknown): void {
    this.length++;
    if (typeof value === 'number' && this.filled < this.numbers.length) this.numbers[this.filled++] = value;
    else if (this.items !== undefined && (this.items.length < LARGEST_BLOCK || typeof value !== 'number'))
      this.items.push(value);
    else this.pushOther(value);
  }

  private pushOther(value: unknown): void {
    if (typeof value !== 'number' && !isAbsent(value)) {
      this.close();
      this.items = [value];
      return;
    }
    if (this.filled === this.numbers.length) {
      this.close();
      this.numbers = new Float64Array(Math.max(FIRST_BLOCK, Math.min(LARGEST_BLOCK, this.length)));
    }
    if (typeof value === 'number') this.numbers[this.filled] = value;
    else {
      this.present ??= new Uint8Array(this.numbers.length).fill(0xff);
      this.present[this.filled] = 0;
    }
    this.filled++;
  }

  private close(): void {
    const { items, filled } = this;
    if (items !== undefined) this.closed.push({ values: items });
    // A view would keep the whole block, of which a log that is read often fills little.
    const cut = filled < this.numbers.length / 2 ? 'slice' : 'subarray';
    if (filled > 0)
      this.closed.push({
        values: this.numbers[cut](0, filled),
        present: this.present?.[cut](0, filled),
        type: NUMBERS,
      });
    if (this.numbers.length > 0) this.numbers = new Float64Array();
    this.items = this.present = undefined;
    this.filled = 0;
  }

  /** Its stretches, none of which is empty. */
  get stretches(): readonly Stretch[] {
    this.close();
    return this.closed;
  }

  /** Adds some stretches, which it keeps. */
  append(stretches: readonly Stretch[]): this {
    this.close();
    for (const stretch of stretches) {
      this.closed.push(stretch);
      this.length += stretch.values.length;
    }
    return this;
  }

  /** Adds the values of another log, which may go on, so no result is made of its arrays. */
  concat(other: ValueLog): void {
    for (const stretch of [...other.stretches]) {
      const { length } = stretch.values;
      const hasDates = stretch.type === undefined && (stretch.values as unknown[]).some(isDate);
      if (length >= FIRST_BLOCK && !hasDates) this.append([{ ...stretch, isOwn: false }]);
      else for (let index = 0; index < length; index++) this.push(ownValue(valueIn(stretch, index)));
    }
  }

  /** Adds missing values until it has so many. */
  padTo(length: number): void {
    while (this.length < length) this.push(null);
  }
}

/** Reads a log at positions that are mostly near the last. A missing value is `null`. */
export class LogCursor {
  private readonly stretches: readonly Stretch[];
  private index = 0;
  /** The position of the current stretch's first value. */
  start = 0;

  constructor(log: ValueLog) {
    this.stretches = log.stretches;
  }

  /** Moves to the stretch that holds a position. */
  seek(position: number): Stretch {
    const { stretches } = this;
    while (position < this.start) this.start -= (stretches[--this.index] as Stretch).values.length;
    while (position >= this.start + (stretches[this.index] as Stretch).values.length)
      this.start += (stretches[this.index++] as Stretch).values.length;
    return stretches[this.index] as Stretch;
  }

  at(position: number): unknown {
    const stretch = this.seek(position);
    return valueIn(stretch, position - this.start);
  }
}

/** Copies numbers and bigints from a position on, as doubles with a mask. One that no double holds becomes NaN. */
export function readDoubles(cursor: LogCursor, position: number, target: Float64Array, mask: Uint8Array): void {
  for (let done = 0; done < target.length; ) {
    const stretch = cursor.seek(position + done);
    const { values, present } = stretch;
    const first = position + done - cursor.start;
    const count = Math.min(values.length - first, target.length - done);
    if (stretch.type !== undefined && typeof values[0] === 'number') {
      target.set((values as Float64Array).subarray(first, first + count), done);
      if (present === undefined) mask.fill(0xff, done, done + count);
      else mask.set((present as Uint8Array).subarray(first, first + count), done);
    } else {
      for (let i = 0; i < count; i++) {
        const value = valueIn(stretch, first + i);
        target[done + i] = typeof value === 'bigint' && !Number.isSafeInteger(Number(value)) ? NaN : Number(value);
        mask[done + i] = value === null ? 0 : 0xff;
      }
    }
    done += count;
  }
}

/** Each value as a plain one. */
export const logCodec: Codec<ValueLog> = {
  write(out, log) {
    const cursor = new LogCursor(log);
    out.count(log.length);
    for (let position = 0; position < log.length; position++) anyValue.write(out, cursor.at(position));
  },
  read(input) {
    const log = new ValueLog();
    for (let left = input.length(); left > 0; left--) log.push(anyValue.read(input));
    return log;
  },
};
