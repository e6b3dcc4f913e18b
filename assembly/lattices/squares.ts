// Sums of doubles and of their exact squares over lattices, in the limbs of aggregate/powers.ts.
import { hostOf, restOf } from '../aggregate/digits';
import { DIGIT_BITS, Field, isFull, Table } from '../aggregate/table';
import { at, powerOfTwo } from '../lanes';
import { addWord } from './integers';
import { Lattice, Leftovers, twoLanes } from './lattice';
import { addWords, isFraction } from './sums';

const LIMB_BITS = 25;

/** The low limb of a sum of coefficients, moved up by a limb. */
// @inline
function carriedUp(odd: v128): v128 {
  return i64x2.shr_u(i64x2.shl(odd, 64 - LIMB_BITS), 64 - 2 * LIMB_BITS);
}

/** A sum of hosted integers without its hosts. */
// @inline
function unhosted(sum: v128, host: v128, steps: u32, used: v128): v128 {
  return v128.and(i64x2.sub(sum, i64x2.splat(i64x2.extract_lane(host, 0) * steps)), used);
}

/** There are registers for only two lanes at a time, and none for most constants. */
// @inline
function squareAll(isMasked: bool, table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  const present = field.present;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const length = lattice.steps * stepRows;
  const host = hostOf(0);
  const room = table.room;
  v128.store(room, f64x2.splat(powerOfTwo(-field.unit - DIGIT_BITS)));
  v128.store(room, f64x2.splat(powerOfTwo(-field.unit - LIMB_BITS)), 16);
  v128.store(room, f64x2.splat(powerOfTwo(LIMB_BITS)), 32);
  v128.store(room, hostOf(field.unit + DIGIT_BITS), 48);
  v128.store(room, hostOf(field.unit), 64);
  let seen = 0;
  for (let strip: u32 = 0; strip < lattice.strips; strip++)
    for (let lane: u32 = 0; lane < lattice.lanes; lane += 2) {
      const values = at<f64>(field.values, lane * laneRows);
      let high = i64x2.splat(0);
      let low = high;
      let s0 = high;
      let s1 = high;
      let s2 = high;
      let s3 = high;
      let s4 = high;
      let counts = high;
      let note = leftovers.notes;
      for (let row = lattice.row + strip * lattice.stripRows, end = row + length; row < end; row += stepRows) {
        let x = twoLanes(true, at<f64>(values, row), 8 * laneRows);
        let counting = x;
        if (isMasked) {
          const mask = present + row + lane * laneRows;
          counting = i64x2(load<i8>(mask), load<i8>(mask + laneRows));
          x = v128.and(x, counting);
        }
        const highHost = v128.load(room, 48);
        const lowHost = v128.load(room, 64);
        const limb = v128.load(room, 32);
        const rest = restOf(x, highHost);
        const x2 = f64x2.mul(f64x2.sub(f64x2.add(x, highHost), highHost), v128.load(room));
        const twiceX2 = f64x2.add(x2, x2);
        if (v128.any_true(v128.or(f64x2.gt(f64x2.abs(twiceX2), limb), isFraction(rest, lowHost)))) {
          store<u32>(note, row);
          note += 4;
          continue;
        }
        if (isMasked) counts = i64x2.sub(counts, counting);
        high = i64x2.add(high, f64x2.add(x, highHost));
        low = i64x2.add(low, f64x2.add(rest, lowHost));
        const middle = f64x2.mul(rest, v128.load(room, 16));
        const x1 = f64x2.sub(f64x2.add(middle, host), host);
        const x0 = f64x2.mul(f64x2.sub(middle, x1), limb);
        s0 = i64x2.add(s0, f64x2.add(f64x2.mul(x0, x0), host));
        s1 = i64x2.add(s1, f64x2.add(f64x2.mul(x0, x1), host));
        s2 = i64x2.add(s2, f64x2.add(f64x2.add(f64x2.mul(x0, twiceX2), f64x2.mul(x1, x1)), host));
        s3 = i64x2.add(s3, f64x2.add(f64x2.mul(twiceX2, x1), host));
        s4 = i64x2.add(s4, f64x2.add(f64x2.mul(x2, x2), host));
      }
      const steps = lattice.steps - (((note - leftovers.notes) / 4) as u32);
      const used = i64x2(-1, lane + 1 < lattice.lanes ? -1 : 0);
      const counted = v128.and(i64x2.shl(isMasked ? counts : i64x2.splat(steps), 51), used);
      const first = table.rowOf(lattice.groupOf(strip, lane)) + field.offset;
      const second = lane + 1 < lattice.lanes ? table.rowOf(lattice.groupOf(strip, lane + 1)) + field.offset : first;
      high = i64x2.add(unhosted(high, v128.load(room, 48), steps, used), counted);
      seen |= i32(isFull(addWords(first, second, unhosted(low, v128.load(room, 64), steps, used), high)));
      s1 = i64x2.shl(unhosted(s1, host, steps, used), 1);
      s3 = unhosted(s3, host, steps, used);
      s2 = i64x2.add(i64x2.add(unhosted(s2, host, steps, used), i64x2.shr_s(s1, LIMB_BITS)), carriedUp(s3));
      addWords(first + 16, second + 16, i64x2.add(unhosted(s0, host, steps, used), carriedUp(s1)), s2);
      addWord(first + 32, second + 32, i64x2.add(unhosted(s4, host, steps, used), i64x2.shr_s(s3, LIMB_BITS)));
      if (note > leftovers.notes) leftovers.add(lattice, strip, lane, lane + 2, present, note);
    }
  return seen !== 0;
}

/** True if the field is then full in some row. */
export function squareStrips(table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  return field.present
    ? squareAll(true, table, field, lattice, leftovers)
    : squareAll(false, table, field, lattice, leftovers);
}
