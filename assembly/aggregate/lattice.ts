// Where groups follow from the rows' places, as chunks and axes do, a tile is a few lattices. A lattice is some like strips, and a
// strip is four lanes that each go down the rows of one group. src/runtime/lattices.ts makes them.
import { at } from '../lanes';
import { splat } from '../tables';
import { spill } from './overflow';
import { Field, FULL, Table } from './table';

/** Lane `i` of strip `s` has the rows `row + s * stripRows + i * laneRows + step * stepRows`, and the group `id + s * stripIds + (i & laneIds)`. */
@unmanaged
export class Lattice {
  row: u32;
  strips: u32;
  stripRows: u32;
  /** At most 512, so that a lattice gives no group more than 2,048 rows. */
  steps: u32;
  stepRows: u32;
  laneRows: u32;
  /** How many lanes are in use. It is four unless they are neighbouring rows. */
  lanes: u32;
  id: u32;
  stripIds: u32;
  laneIds: u32;

  /** The mask of the lanes in use. */
  // @inline
  get used(): v128 {
    return i32x4.gt_s(splat<u32>(this.lanes), i32x4(0, 1, 2, 3));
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

/** The rows of the strips in which a value did not fit. Their groups follow this record, and then their u16 positions. */
@unmanaged
export class Leftovers {
  count: u32;

  /** Lists the rows that count among those of the strip that starts at a row. */
  add(lattice: Lattice, strip: u32, present: usize): void {
    const ids = changetype<usize>(this) + 64;
    for (let step: u32 = 0; step < lattice.steps; step++)
      for (let lane: u32 = 0; lane < lattice.lanes; lane++) {
        const row = lattice.row + strip * lattice.stripRows + lane * lattice.laneRows + step * lattice.stepRows;
        if (present !== 0 && load<u8>(present + row) === 0) continue;
        store<u32>(at<u32>(ids, this.count), lattice.id + strip * lattice.stripIds + (lane & lattice.laneIds));
        store<u16>(at<u16>(ids, this.count++), row as u16, 65536 + 64);
      }
  }
}

/** Two lanes of 64 bits that lie `gap` bytes apart. */
// @inline
export function twoLanes(from: usize, gap: u32): v128 {
  return v128.load64_lane(from + gap, v128.load64_zero(from), 1);
}

/** Four lanes of 32 bits that lie `gap` bytes apart. */
// @inline
export function fourLanes(from: usize, gap: u32): v128 {
  if (gap === 4) return v128.load(from);
  const two = v128.load32_lane(from + gap, v128.load32_zero(from), 1);
  return v128.load32_lane(from + 3 * gap, v128.load32_lane(from + 2 * gap, two, 2), 3);
}

/** Which of the lanes in use count at a row, as four masks of 32 bits. */
// @inline
export function countingAt(present: usize, row: u32, laneRows: u32, used: v128): v128 {
  if (present === 0) return used;
  const from = present + row;
  const bytes =
    laneRows === 1
      ? load<u32>(from)
      : load<u8>(from) |
        ((load<u8>(from + laneRows) as u32) << 8) |
        ((load<u8>(from + 2 * laneRows) as u32) << 16) |
        ((load<u8>(from + 3 * laneRows) as u32) << 24);
  return v128.and(used, i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(i32x4.splat(bytes))));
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

/** Writes the group of each row of the lattices from the address `from` up to `end`. */
export function idsOfLattices(from: usize, end: usize, ids: usize): void {
  for (; from < end; from += offsetof<Lattice>()) {
    const lattice = changetype<Lattice>(from);
    const stepBytes = 4 * lattice.stepRows;
    const isWhole = lattice.lanes === 4 && lattice.laneRows === 1;
    const lanes: u32 = isWhole ? 1 : lattice.lanes;
    for (let strip: u32 = 0; strip < lattice.strips; strip++) {
      const id = lattice.id + strip * lattice.stripIds;
      const four = i32x4.add(i32x4.splat(id), v128.and(i32x4.splat(lattice.laneIds), i32x4(0, 1, 2, 3)));
      for (let lane: u32 = 0; lane < lanes; lane++) {
        const own = id + (lane & lattice.laneIds);
        let to = at<u32>(ids, lattice.row + strip * lattice.stripRows + lane * lattice.laneRows);
        for (let steps = lattice.steps; steps > 0; steps--, to += stepBytes)
          if (isWhole) v128.store(to, four);
          else store<u32>(to, own);
      }
    }
  }
}

/** Moves to the entries one field of each of a lattice's groups in which that is full. */
export function spillLattice(address: usize, index: u32, from: usize): void {
  const table = changetype<Table>(address);
  const lattice = changetype<Lattice>(from);
  const field = table.field(index);
  for (let strip: u32 = 0; strip < lattice.strips; strip++)
    for (let lane: u32 = 0; lane < lattice.lanes; lane++) {
      const group = lattice.id + strip * lattice.stripIds + (lane & lattice.laneIds);
      if ((load<i64>(table.rowOf(group) + field.counterOffset) & FULL) !== 0)
        spill(table, index, table.rowOf(group), group, field.unit + field.otherUnit);
    }
}
