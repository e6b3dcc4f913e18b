// Where groups follow from the rows' places, as chunks and axes do, a tile is a few lattices. A lattice is some like strips, and a
// strip is four lanes that each go down the rows of one group. src/runtime/lattices.ts makes them.
import { Field, Table } from '../aggregate/table';
import { at } from '../lanes';
import { splat } from '../tables';

/** Lane `i` of strip `s` has the rows `row + s * stripRows + i * laneRows + step * stepRows`, and the group `id + s * stripIds + (i & laneIds)`. */
@unmanaged
export class Lattice {
  row: u32;
  strips: u32;
  stripRows: u32;
  /** At most 255, so that a byte counts a lane's rows, and no group gets more rows than its fields have room for. */
  steps: u32;
  stepRows: u32;
  laneRows: u32;
  /** How many lanes are in use, which is four unless they are neighbouring rows. The others are read too, and then thrown away. */
  lanes: u32;
  id: u32;
  stripIds: u32;
  laneIds: u32;

  /** The mask of the lanes in use. */
  // @inline
  get used(): v128 {
    return i32x4.gt_s(splat<u32>(this.lanes), i32x4(0, 1, 2, 3));
  }

  // @inline
  groupOf(strip: u32, lane: u32): u32 {
    return this.id + strip * this.stripIds + (lane & this.laneIds);
  }

  /** The address of a field in the row of the first group. */
  // @inline
  placeIn(table: Table, field: Field): usize {
    return table.rowOf(this.id) + field.offset;
  }

  /** How far the row of a lane's group lies after that of the first lane's. A lane that is not in use adds zeros to the first. */
  // @inline
  offsetOf(table: Table, lane: u32): u32 {
    return lane < this.lanes ? (lane & this.laneIds) * table.rowBytes : 0;
  }
}

const TILE: usize = 16384;

/** The rows that the kernels pass over, as a value beside them did not fit. src/aggregate/row-table.ts reads the two lists. */
@unmanaged
export class Leftovers {
  count: u32;

  // @inline
  get groups(): usize {
    return changetype<usize>(this) + 64;
  }

  /** The rows' positions, as u16. */
  // @inline
  get rows(): usize {
    return this.groups + 4 * TILE + 64;
  }

  /** Room in which a loop notes the steps of one strip that it passes over, by their first rows. */
  // @inline
  get notes(): usize {
    return this.rows + 2 * TILE + 64;
  }

  /** Lists the rows that count among some lanes of the steps that are noted up to an address. */
  add(lattice: Lattice, strip: u32, firstLane: u32, endLane: u32, present: usize, end: usize): void {
    for (let note = this.notes; note < end; note += 4)
      for (let lane = firstLane; lane < min(endLane, lattice.lanes); lane++) {
        const row = load<u32>(note) + lane * lattice.laneRows;
        if (present !== 0 && load<u8>(present + row) === 0) continue;
        store<u32>(at<u32>(this.groups, this.count), lattice.groupOf(strip, lane));
        store<u16>(at<u16>(this.rows, this.count++), row as u16);
      }
  }
}

/** Two lanes of 64 bits. Unless they `areApart`, they are neighbours. */
// @inline
export function twoLanes(areApart: bool, from: usize, gap: u32): v128 {
  return areApart ? v128.load64_lane(from + gap, v128.load64_zero(from), 1) : v128.load(from);
}

/** The other two lanes of the strip whose first is at `from`. */
// @inline
export function otherLanes(areApart: bool, from: usize, gap: u32): v128 {
  return areApart ? twoLanes(true, from + 2 * gap, gap) : v128.load(from, 16);
}

/** Four lanes of 32 bits. */
// @inline
export function fourLanes(areApart: bool, from: usize, gap: u32): v128 {
  if (!areApart) return v128.load(from);
  const two = v128.load32_lane(from + gap, v128.load32_zero(from), 1);
  return v128.load32_lane(from + 3 * gap, v128.load32_lane(from + 2 * gap, two, 2), 3);
}

/** The bytes of a mask for four lanes. */
// @inline
export function maskBytes(areApart: bool, from: usize, gap: u32): v128 {
  if (!areApart) return v128.load32_zero(from);
  const two = v128.load8_lane(from + gap, v128.load32_zero(from), 1);
  return v128.load8_lane(from + 3 * gap, v128.load8_lane(from + 2 * gap, two, 2), 3);
}

/** The same as four masks of 32 bits. */
// @inline
export function fourMasks(areApart: bool, from: usize, gap: u32): v128 {
  return i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(maskBytes(areApart, from, gap)));
}

/** The first two of four masks, widened to 64 bits. */
// @inline
export function firstMasks(masks: v128): v128 {
  return v128.shuffle<i32>(masks, masks, 0, 0, 1, 1);
}

/** The last two of four masks, widened to 64 bits. */
// @inline
export function lastMasks(masks: v128): v128 {
  return v128.shuffle<i32>(masks, masks, 2, 2, 3, 3);
}
