import { Lane } from '../../columns/storage.js';

const bits = new DataView(new ArrayBuffer(8));

/** The value of a 64-bit lane with these two halves. */
export function valueOfWords(lane: Lane, low: number, high: number): number | bigint {
  bits.setInt32(0, high);
  bits.setInt32(4, low);
  return lane === Lane.F64 ? bits.getFloat64(0) : lane === Lane.U64 ? bits.getBigUint64(0) : bits.getBigInt64(0);
}
