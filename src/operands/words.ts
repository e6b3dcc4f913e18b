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

const singles = new Float32Array(halves.buffer);

/** The single with these bits. */
export function singleOfBits(bits: number): number {
  halves[0] = bits;
  return singles[0] as number;
}

/** The least single that is at least a number. */
export function singleFrom(value: number): number {
  singles[0] = value;
  if ((singles[0] as number) < value) (halves[0] as number) += value > 0 ? 1 : -1;
  return singles[0] as number;
}

/** The high word of a key whose low word is a 32-bit integer: a double that is one, or the number of a bin. */
const WHOLE = 0x7ff80001;

/** What the words of a key stand for. */
export interface KeyMeaning {
  readonly lane: Lane;
  /** Given if its integers are the numbers of bins. */
  readonly bins: { edge(bin: number): number } | undefined;
}

/** The value of a key of a 64-bit lane with these two words. */
export function valueOfKey({ lane, bins }: KeyMeaning, low: number, high: number): number | bigint {
  return lane === Lane.F64 && high === WHOLE ? (bins?.edge(low) ?? low) : valueOfWords(lane, low, high);
}

/** The keys of a 64-bit lane with these words, in an array of that lane. */
export function* keysOfWords({ lane, bins }: KeyMeaning, lows: Int32Array, highs: Int32Array): Routine<TypedArray> {
  const keys = new (LANE_STORAGES[lane] as Storage).array(lows.length);
  const words = new Int32Array(keys.buffer);
  yield* inBatches(lows.length, (start, end) => {
    for (let i = start; i < end; i++) {
      const low = lows[i] as number;
      words[2 * i] = low;
      words[2 * i + 1] = highs[i] as number;
      if (lane === Lane.F64 && highs[i] === WHOLE) keys[i] = bins ? bins.edge(low) : low;
    }
  });
  return keys;
}
