// A group is one row of 64-bit words, in which each count, sum and pair of bounds has a field. src/aggregate/row-table.ts
// lays a table out, and docs/maintainers/exact-sums.md derives the bounds that are used here.
import { at, Lane } from '../lanes';

/** What a field holds, numbered as in src/aggregate/row-table.ts. From `Sum` to `Fourths`, that is the highest power that it sums. */
export enum Kind {
  /** The field takes none of the rows in hand. */
  Idle,
  Sum,
  Squares,
  Cubes,
  Fourths,
  Product,
  IntSum,
  Count,
  Bounds,
  IntBounds,
}

/** Rows are folded so many at a time, which keeps their groups in the nearest cache from one field to the next. */
export const BLOCK: u32 = 128;

/** A sum is an integer in base 2^50, with a word for each digit, the lowest first. The spare bits take the carries of 4,096 rows. */
export const DIGIT_BITS = 50;
/** One word of a field of sums also counts its rows, from bit 51 up. */
export const ONE_ROW: i64 = (1 as i64) << 51;
/** One of these bits is set in that word from 2,048 rows on. The field must then be spilled. */
export const FULL: i64 = (3 as i64) << 62;

/** A column that a field reads. Its values count in units of 2^unit. */
@unmanaged
export class Input {
  lane: Lane;
  unit: i32;
  values: usize;
}

/** One field of the rows, with its inputs for the tile in hand. */
@unmanaged
export class Field {
  kind: Kind;
  offset: u32;
  /** The mask of the rows that count, or 0 if all do. */
  present: usize;
  /** How many of the tile's values its units cannot hold. */
  misfits: u32;
  lane: Lane;
  unit: i32;
  values: usize;
  otherLane: Lane;
  otherUnit: i32;
  otherValues: usize;

  // @inline
  get first(): Input {
    return changetype<Input>(changetype<usize>(this) + offsetof<Field>('lane'));
  }

  /** The second factor of a product. */
  // @inline
  get second(): Input {
    return changetype<Input>(changetype<usize>(this) + offsetof<Field>('otherLane'));
  }

  // @inline
  get holdsSums(): bool {
    return this.kind !== Kind.Idle && this.kind <= Kind.IntSum;
  }

  /** How many sums it has. */
  // @inline
  get terms(): u32 {
    return this.kind <= Kind.Fourths ? this.kind : 1;
  }

  /** How many words one of those takes. */
  digitsOf(term: u32): u32 {
    if (this.kind > Kind.Fourths) return this.kind === Kind.Product ? 4 : 1;
    return 2 + term + u32(term > 1);
  }

  /** How many words it takes in all. */
  get words(): u32 {
    let words: u32 = 0;
    for (let term: u32 = 0; term < this.terms; term++) words += this.digitsOf(term);
    return words;
  }

  /** The offset in a row of the word that counts, which is the last of its first sum. */
  // @inline
  get counterOffset(): u32 {
    return this.offset + 8 * this.digitsOf(0) - 8;
  }
}

/** The rows of all groups. Its fields follow this record. */
@unmanaged
export class Table {
  rows: usize;
  rowBytes: u32;
  groups: u32;
  fieldCount: u32;
  /** For each group, the offset in `entries` of its first entry, or 0. It is 0 itself until something overflows. */
  heads: usize;
  entries: usize;
  entryBytes: u32;
  /** 8 KiB to work in. */
  room: usize;

  // @inline
  field(index: u32): Field {
    return changetype<Field>(changetype<usize>(this) + offsetof<Table>() + index * offsetof<Field>());
  }

  // @inline
  rowOf(group: u32): usize {
    return this.rows + group * this.rowBytes;
  }

  /** Room for the address of the group of each row of a block. */
  // @inline
  get places(): usize {
    return this.room;
  }

  /** Room for the digits of a block of one input, or with `second` of the other. */
  // @inline
  digits(second: bool): usize {
    return this.room + (second ? 3072 : 768);
  }

  /** 2 KiB that folding a block leaves alone. */
  // @inline
  get spare(): usize {
    return this.room + 6144;
  }
}

/** The group of a row. */
// @inline
export function idAt(ids: usize, row: u32): u32 {
  return load<u32>(at<u32>(ids, row));
}

/** Adds to two words of a row, and gives what they then hold. */
// @inline
export function addTo(words: usize, added: v128): v128 {
  const sum = i64x2.add(v128.load(words), added);
  v128.store(words, sum);
  return sum;
}

/** Whether the second of two words is a counter that is full. */
// @inline
export function isFull(words: v128): bool {
  return (i64x2.extract_lane(words, 1) & FULL) !== 0;
}

/** Widens the bounds at a place. `ordered` has two ranks with their sign bits turned over, as SIMD compares only signed integers. */
// @inline
export function widenRanks(place: usize, ordered: v128, sign: v128): void {
  const known = v128.xor(v128.load(place), sign);
  v128.store(place, v128.xor(v128.bitselect(ordered, known, i64x2.gt_s(ordered, known)), sign));
}
