import { inBatches, type Routine } from '../core/routine.js';
import { LANE_STORAGES, Lane, type Storage, type TypedArray } from '../memory/storage.js';

const halves = new Int32Array(2);
const [doubles, signed, unsigned] = [
  new Float64Array(halves.buffer),
  new BigInt64Array(halves.buffer),
  new BigUint64Array(halves.buffer),
];

/** The value of a 64-bit lane with these two halves. */
export function valueOfWords(lane: Lane, low: number, high: number): number | bigint {
  halves[0] = low;
  halves[1] = high;
  return (lane === Lane.F64 ? doubles[0] : lane === Lane.U64 ? unsigned[0] : signed[0]) as number | bigint;
}

/** The high word of a key that `splitDoubles` found to be a 32-bit integer. */
const WHOLE = 0x7ff80001;

/** The value of a key of a 64-bit lane with these two words. */
export function valueOfKey(lane: Lane, low: number, high: number): number | bigint {
  return lane === Lane.F64 && high === WHOLE ? low : valueOfWords(lane, low, high);
}

/** The keys of a 64-bit lane with these words, in an array of that lane. */
export function* keysOfWords(lane: Lane, lows: Int32Array, highs: Int32Array): Routine<TypedArray> {
  const keys = new (LANE_STORAGES[lane] as Storage).array(lows.length);
  const words = new Int32Array(keys.buffer);
  yield* inBatches(lows.length, (start, end) => {
    for (let i = start; i < end; i++) {
      words[2 * i] = lows[i] as number;
      words[2 * i + 1] = highs[i] as number;
      if (lane === Lane.F64 && highs[i] === WHOLE) keys[i] = lows[i] as number;
    }
  });
  return keys;
}
