// The kernels that fold lattices are a module of their own, so that a page without chunking or along does not load them.
import { spill } from '../aggregate/overflow';
import { Field, FULL, Kind, Table } from '../aggregate/table';
import { at } from '../lanes';
import { boundIntStrips, boundStrips } from './bounds';
import { countStrips, sumIntStrips } from './integers';
import { Lattice, Leftovers } from './lattice';
import { sumSingleStrips } from './singles';
import { squareStrips } from './squares';
import { sumStrips } from './sums';

/** True if the field is then full in some row. */
function foldLattice(table: Table, field: Field, areSingles: bool, lattice: Lattice, leftovers: Leftovers): bool {
  const kind = field.kind;
  if (kind === Kind.Sum && areSingles) return sumSingleStrips(table, field, lattice, leftovers);
  if (kind === Kind.Sum) return sumStrips(table, field, lattice, leftovers);
  if (kind === Kind.Squares) return squareStrips(table, field, lattice, leftovers);
  if (kind === Kind.IntSum) return sumIntStrips(table, field, lattice);
  if (kind === Kind.Bounds) boundStrips(table, field, lattice);
  else if (kind === Kind.IntBounds) boundIntStrips(table, field, lattice);
  else countStrips(table, field, lattice);
  return false;
}

/**
 * Folds the lattices from the address `from` up to `end` into one field, whose `Bounds` and `Squares` take doubles, and whose `Sum` may take singles. It gives the address of a lattice
 * that has filled the field of some group, after which it has stopped; or else `end`.
 */
export function foldLattices(
  address: usize,
  index: u32,
  areSingles: bool,
  from: usize,
  end: usize,
  leftovers: usize,
): usize {
  const table = changetype<Table>(address);
  for (; from < end; from += offsetof<Lattice>())
    if (foldLattice(table, table.field(index), areSingles, changetype<Lattice>(from), changetype<Leftovers>(leftovers)))
      return from;
  return end;
}

/** Moves to the entries one field of each of a lattice's groups in which that is full. */
export function spillLattice(address: usize, index: u32, from: usize): void {
  const table = changetype<Table>(address);
  const lattice = changetype<Lattice>(from);
  const field = table.field(index);
  for (let strip: u32 = 0; strip < lattice.strips; strip++)
    for (let lane: u32 = 0; lane < lattice.lanes; lane++) {
      const group = lattice.groupOf(strip, lane);
      if ((load<i64>(table.rowOf(group) + field.counterOffset) & FULL) !== 0)
        spill(table, index, table.rowOf(group), group, field.unit + field.otherUnit);
    }
}

/** Writes the group of each row of the lattices from the address `from` up to `end`. */
export function idsOfLattices(from: usize, end: usize, ids: usize): void {
  for (; from < end; from += offsetof<Lattice>()) {
    const lattice = changetype<Lattice>(from);
    const stepBytes = 4 * lattice.stepRows;
    const isWhole = lattice.lanes === 4 && lattice.laneRows === 1;
    const lanes: u32 = isWhole ? 1 : lattice.lanes;
    for (let strip: u32 = 0; strip < lattice.strips; strip++)
      for (let lane: u32 = 0; lane < lanes; lane++) {
        const id = lattice.groupOf(strip, lane);
        const four = i32x4.add(i32x4.splat(id), v128.and(i32x4.splat(lattice.laneIds), i32x4(0, 1, 2, 3)));
        let to = at<u32>(ids, lattice.row + strip * lattice.stripRows + lane * lattice.laneRows);
        for (let steps = lattice.steps; steps > 0; steps--, to += stepBytes)
          if (isWhole) v128.store(to, four);
          else store<u32>(to, id);
      }
  }
}
