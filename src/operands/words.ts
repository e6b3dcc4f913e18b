import { Lane } from '../columns/storage.js';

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
