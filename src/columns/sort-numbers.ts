import { inBatches, type Routine } from '../core/routine.js';
import { type TypedArray, typedArrayName } from './storage.js';

/** For fewer doubles than this, the typed array's own sort is quicker. */
const MIN_RADIX_LENGTH = 4096;

const DIGIT_BITS = 11;
const RADIX = 1 << DIGIT_BITS;
/** Three digits cover each of a double's two words. */
const DIGITS_PER_WORD = 3;
const SIGN = 1 << 31;
const NAN_HIGH_WORD = 0x7ff80000;

/** Turns doubles into 64-bit keys in the same order, and counts the values of each of their digits. */
function encode(values: Float64Array, words: Int32Array, counts: Uint32Array, start: number, end: number): void {
  for (let row = start; row < end; row++) {
    // A NaN may have either sign, and must come last.
    const high = Number.isNaN(values[row]) ? NAN_HIGH_WORD : (words[2 * row + 1] as number);
    (words[2 * row] as number) ^= high >> 31;
    words[2 * row + 1] = high ^ ((high >> 31) | SIGN);
    for (let half = 0; half < 2; half++) {
      const word = words[2 * row + half] as number;
      const first = half * DIGITS_PER_WORD * RADIX;
      (counts[first + (word & (RADIX - 1))] as number)++;
      (counts[first + RADIX + ((word >>> DIGIT_BITS) & (RADIX - 1))] as number)++;
      (counts[first + 2 * RADIX + (word >>> (2 * DIGIT_BITS))] as number)++;
    }
  }
}

function decode(keys: Int32Array, words: Int32Array, start: number, end: number): void {
  for (let row = start; row < end; row++) {
    const negative = ~(keys[2 * row + 1] as number) >> 31;
    words[2 * row] = (keys[2 * row] as number) ^ negative;
    words[2 * row + 1] = (keys[2 * row + 1] as number) ^ (negative | SIGN);
  }
}

function scatter(
  from: Int32Array,
  to: Int32Array,
  places: Uint32Array,
  digit: number,
  start: number,
  end: number,
): void {
  const half = Math.floor(digit / DIGITS_PER_WORD);
  const shift = DIGIT_BITS * (digit % DIGITS_PER_WORD);
  for (let row = start; row < end; row++) {
    const place = (places[((from[2 * row + half] as number) >>> shift) & (RADIX - 1)] as number)++;
    to[2 * place] = from[2 * row] as number;
    to[2 * place + 1] = from[2 * row + 1] as number;
  }
}

/** A radix sort from the least digit up, which needs a second array as long as the first. */
function* sortDoubles(values: Float64Array): Routine<void> {
  const { length } = values;
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * length);
  const counts = new Uint32Array(2 * DIGITS_PER_WORD * RADIX);
  yield* inBatches(length, (start, end) => encode(values, words, counts, start, end));
  let [from, to]: [Int32Array, Int32Array] = [words, new Int32Array(2 * length)];
  for (let digit = 0; digit < 2 * DIGITS_PER_WORD; digit++) {
    const places = counts.subarray(digit * RADIX, (digit + 1) * RADIX);
    // Whole numbers, for example, all have the same low digits.
    if (places.includes(length)) continue;
    let place = 0;
    for (const [value, count] of places.entries()) {
      places[value] = place;
      place += count;
    }
    yield* inBatches(length, (start, end) => scatter(from, to, places, digit, start, end));
    [from, to] = [to, from];
  }
  yield* inBatches(length, (start, end) => decode(from, words, start, end));
}

/** Sorts in place, in Java's order: -0 comes before 0, and NaN last. */
export function* sortNumbers<Values extends TypedArray>(values: Values): Routine<Values> {
  if (typedArrayName(values) === 'Float64Array' && values.length >= MIN_RADIX_LENGTH)
    yield* sortDoubles(values as Float64Array);
  else values.sort();
  return values;
}
