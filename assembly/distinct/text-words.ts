// The hash of a string is that of src/collectors/distinct/distinct-sketch.ts, and part of the record format.

import { at } from '../lanes';
import { splat } from '../tables';
import { GAP } from '../text/texts';
import { mix } from './hashing';

// @inline
function fourBytes(bytes: usize, places: v128): v128 {
  const one = v128.load32_zero(bytes + i32x4.extract_lane(places, 0));
  const two = v128.load32_lane(bytes + i32x4.extract_lane(places, 1), one, 1);
  const three = v128.load32_lane(bytes + i32x4.extract_lane(places, 2), two, 2);
  return v128.load32_lane(bytes + i32x4.extract_lane(places, 3), three, 3);
}

/**
 * Writes the 64 bits that each of `count` strings of a list hashes to, from the one whose offset is at `offsets`. They must be
 * ASCII, so that a byte is a character. Each step waits on the last, so four strings go side by side.
 */
export function textWords(bytes: usize, offsets: usize, count: u32, start: i32, target: usize): void {
  const firstFactor = splat<u32>(0x85ebca6b);
  const secondFactor = splat<u32>(0xc2b2ae35);
  const prime = splat<u32>(0x01000193);
  const lowByte = splat<i32>(255);
  const zero = i32x4.splat(0);
  for (let i: u32 = 0; i < count; i += 4) {
    const isRow = i32x4.gt_s(i32x4.splat(count - i), i32x4(0, 1, 2, 3));
    let places = v128.and(v128.load(at<u32>(offsets, i)), isRow);
    let left = v128.and(i32x4.sub(i32x4.sub(v128.load(at<u32>(offsets, i), 4), places), i32x4.splat(GAP)), isRow);
    let low = left;
    let high = i32x4.splat(start);
    while (v128.any_true(i32x4.gt_s(left, zero))) {
      let units = fourBytes(bytes, places);
      places = i32x4.add(places, v128.and(i32x4.gt_s(left, zero), i32x4.splat(4)));
      for (let step = 0; step < 4; step++) {
        const isOpen = i32x4.gt_s(left, zero);
        low = v128.bitselect(mix(v128.xor(low, v128.and(units, lowByte)), firstFactor, secondFactor), low, isOpen);
        high = v128.bitselect(i32x4.add(i32x4.mul(high, prime), low), high, isOpen);
        left = i32x4.add(left, isOpen);
        units = i32x4.shr_u(units, 8);
      }
    }
    v128.store(at<u64>(target, i), v128.shuffle<i32>(low, high, 0, 4, 1, 5));
    v128.store(at<u64>(target, i), v128.shuffle<i32>(low, high, 2, 6, 3, 7), 16);
  }
}
