import type { Routine } from '../../core/routine.js';
import { Lane } from '../../memory/storage.js';
import { type Renumbering, Slots } from '../../runtime/slots.js';
import { boundAt, boundsOf, MAX, MIN } from '../../runtime/tile-report.js';
import type { Workspace } from '../../runtime/workspace.js';
import { outOfMemory } from '../../wasm/heap.js';
import { type Machine, TILE } from '../../wasm/machine.js';

/** The range of one key word's values for which a direct index has cells. */
interface Digit {
  readonly least: number;
  readonly span: number;
}

/** A direct index may have this many cells for each group, of four bytes each. */
const CELLS_A_GROUP = 10;
/** An index of this many cells stays in the cache, so it is allowed however few the groups. */
const FREE_CELLS = 2 ** 18;
/** So many of a tile's first rows tell whether its keys come in runs. */
const PROBED_ROWS = 128;

const BUCKET_BYTES = 64;
/** The most groups for each bucket of eight places, on average. */
const GROUPS_A_BUCKET = 6;
const MAX_BITS = 25;

/** A table as it goes to another thread. The index is included only if it can be handed over without a copy. */
export interface SavedTable {
  readonly keys: Uint8Array;
  readonly index: Uint8Array | undefined;
  readonly digits: readonly Digit[] | undefined;
  readonly bits: number;
}

/**
 * Numbers keys in order of first encounter. A key is `width` 32-bit words. While the words' ranges
 * are narrow the index is an array with a cell for every possible key; otherwise it is a hash table.
 */
export class GroupTable {
  size = 0;
  /** A number of groups that the table is sure to reach, so that it can grow to that size at once. */
  expected = 0;
  /** Each group's words, side by side. */
  readonly keys: Slots;
  private index: Slots;
  /** Set while the index is direct. */
  private digits: readonly Digit[] | undefined;
  /** There are 2^bits buckets while the index is hashed, and this is 0 while it is not. */
  private bits = 0;
  private rowsSeen = 0;

  constructor(
    private readonly work: Workspace,
    readonly width: number,
  ) {
    this.keys = new Slots(work, 4 * width);
    this.index = new Slots(work, 4);
  }

  private get machine(): Machine {
    return this.work.machine;
  }

  /** Gives the address of each row's group id. `words` has the address of a vector for each word, and `allOnes` those that are known to be all -1. */
  assign(words: readonly number[], count: number, allOnes: readonly number[] = []): number {
    const ids = this.machine.scratch(4 * count);
    this.rowsSeen += count;
    const starts = this.bits > 0 && count > PROBED_ROWS ? this.runStarts(words, count) : undefined;
    if (starts === undefined) {
      this.keys.reserve(this.size + count);
      while (!this.tryAssign(words, count, ids, allOnes)) this.rebuild(words, count);
      return ids;
    }
    const { machine } = this;
    const { mask, picked, runs } = starts;
    const heads = words.map((word) => {
      const head = machine.scratch(4 * runs);
      machine.kernels.gather(4, word, picked, runs, head);
      return head;
    });
    machine.kernels.spreadRuns(mask, this.assign(heads, runs), count, ids);
    return ids;
  }

  /** The first row of each run of equal keys, if the runs are long, as for times in order. Only those rows need a lookup. */
  private runStarts(
    words: readonly number[],
    count: number,
  ): { mask: number; picked: number; runs: number } | undefined {
    const { machine } = this;
    const [list, mask, picked] = [
      machine.stage(Uint32Array.from(words)),
      machine.scratch(count),
      machine.scratch(2 * count),
    ];
    let runs = 0;
    for (const rows of [PROBED_ROWS, count]) {
      machine.kernels.maskRunStarts(list, words.length, rows, mask);
      runs = machine.kernels.pickRows(mask, rows, picked);
      if (runs > rows / 2) return undefined;
    }
    return { mask, picked, runs };
  }

  clear(): void {
    this.keys.clear();
    this.index.clear();
    Object.assign(this, { digits: undefined, bits: 0, size: 0 });
  }

  save(withIndex: boolean): SavedTable {
    const { keys, index, size, digits, bits } = this;
    return { keys: keys.save(size), index: withIndex ? index.handOver() : undefined, digits, bits };
  }

  /** Takes in the keys of another thread's groups, which have their ids here already. */
  *place({ keys }: SavedTable, renumbering: Renumbering): Routine<void> {
    const { machine, width } = this;
    yield* this.keys.absorb(keys, renumbering, (own, ids, others, count) =>
      machine.kernels.placeKeys(own, width, ids, others, count),
    );
    this.size = renumbering.groups;
  }

  /** Takes over a table that another thread saved with its index. This table must be empty. */
  adopt({ keys, index, digits, bits }: SavedTable): boolean {
    if (index === undefined || !this.machine.holds(index)) return false;
    this.keys.adopt(keys);
    this.index.adopt(index);
    Object.assign(this, { digits, bits, size: this.keys.size, rowsSeen: this.keys.size });
    return true;
  }

  /** The words of `count` stored keys, from `address` on, as vectors. */
  unpack(address: number, count: number): number[] {
    const { machine, width } = this;
    return Array.from({ length: width }, (_, word) => {
      const vector = machine.scratch(4 * count);
      machine.kernels.unpackWord(address, width, word, count, vector);
      return vector;
    });
  }

  private tryAssign(words: readonly number[], count: number, ids: number, allOnes: readonly number[] = []): boolean {
    const { machine, digits, bits, width } = this;
    const { kernels } = machine;
    const list = machine.scratch(4 * width);
    machine.u32.set(words, list / 4);
    const index = this.index.addressOf(0);
    const keys = this.keys.addressOf(0);
    if (digits !== undefined) {
      // While no key has been missing, the word that would say so adds nothing to a cell's number.
      const varies = (_: unknown, i: number): boolean =>
        !(allOnes.includes(words[i] as number) && digits[i]?.span === 1 && digits[i].least === -1);
      const numbered = cellNumbers(machine, digits.filter(varies), words.filter(varies), count);
      if (numbered === undefined) return false;
      const { cells, least } = numbered;
      const size = kernels.assignDirect(index, least, cellsOf(digits), cells, list, width, count, keys, this.size, ids);
      if (size >= 0) this.size = size;
      return size >= 0;
    }
    if (bits === 0 || this.size + count > GROUPS_A_BUCKET * 2 ** bits) return false;
    this.size = kernels.assignHashed(
      index,
      bits,
      hashesOf(machine, words, count),
      list,
      width,
      count,
      keys,
      this.size,
      ids,
    );
    return true;
  }

  /** Visits the stored keys a tile at a time, until `visit` says to stop. */
  private everyStoredTile(size: number, visit: (words: number[], count: number) => boolean): boolean {
    for (let first = 0; first < size; first += TILE) {
      const count = Math.min(TILE, size - first);
      if (!this.machine.withScratch(() => visit(this.unpack(this.keys.addressOf(first), count), count))) return false;
    }
    return true;
  }

  /** Digits that take in every stored key and these rows, with a margin; `undefined` if they need too many cells. */
  private digitsFor(words: readonly number[], count: number): Digit[] | undefined {
    const { machine } = this;
    const allowed = Math.max(
      Math.min(FREE_CELLS, 64 * this.rowsSeen),
      CELLS_A_GROUP * Math.max(this.size, this.expected),
    );
    const ranges = words.map(() => ({ min: Infinity, max: -Infinity }));
    let digits: Digit[] = [];
    const widen = (vectors: readonly number[], length: number): boolean => {
      digits = ranges.map((range, word) => {
        const report = boundsOf(machine, Lane.I32, vectors[word] as number, length);
        range.min = Math.min(range.min, boundAt(machine, Lane.I32, report + MIN) as number);
        range.max = Math.max(range.max, boundAt(machine, Lane.I32, report + MAX) as number);
        return digitFor(range.min, range.max, this.digits?.[word], this.width === 1 ? 1 : 0.5);
      });
      return cellsOf(digits) <= allowed;
    };
    return widen(words, count) && this.everyStoredTile(this.size, widen) ? digits : undefined;
  }

  /** Makes an index that has room for these rows. */
  private rebuild(words: readonly number[], count: number): void {
    const { size, bits: oldBits, index: old } = this;
    this.digits = this.digitsFor(words, count);
    this.bits = this.digits ? 0 : Math.max(1, 32 - Math.clz32(Math.max(size + count, this.expected) / GROUPS_A_BUCKET));
    if (this.bits > MAX_BITS) throw outOfMemory();
    const canRehash = oldBits > 0 && this.bits > 0;
    if (!canRehash) old.clear();
    this.index = new Slots(this.work, 4);
    const index = this.index.reserveExactly(this.digits ? cellsOf(this.digits) : (BUCKET_BYTES / 4) * 2 ** this.bits);
    if (canRehash) {
      this.machine.kernels.rehash(old.addressOf(0), oldBits, index, this.bits);
      old.clear();
      return;
    }
    // Stored keys are distinct and in order, so adding them again gives each the id that it had.
    this.size = 0;
    this.everyStoredTile(size, (stored, length) => this.tryAssign(stored, length, this.machine.scratch(4 * length)));
  }
}

/** The address of each row's hash, given a vector for each word of its key. */
export function hashesOf(machine: Machine, words: readonly number[], count: number): number {
  const hashes = machine.scratch(4 * count);
  for (const [i, word] of words.entries()) machine.kernels.hashWord(word, count, i === 0, hashes);
  return hashes;
}

/** The address of each row's cell number, and the least number; `undefined` if the words outgrow their digits. */
function cellNumbers(
  machine: Machine,
  digits: readonly Digit[],
  words: readonly number[],
  count: number,
): { cells: number; least: number } | undefined {
  // A key of one word is itself the number of its cell, and the lookup checks that it is in range.
  if (digits.length === 1) return { cells: words[0] as number, least: (digits[0] as Digit).least };
  const cells = machine.scratch(4 * count);
  const fits = digits.every(({ least, span }, word) =>
    machine.kernels.addCellDigit(words[word] as number, count, least, span, word === 0, cells),
  );
  return fits ? { cells, least: 0 } : undefined;
}

/** A digit with a margin. A side that has been outgrown gets `growth` times the range, so sorted keys cause few rebuilds. */
function digitFor(min: number, max: number, old: Digit | undefined, growth: number): Digit {
  const margin = Math.floor((max - min) * (old === undefined ? 1 / 32 : growth));
  const least = old !== undefined && min >= old.least ? old.least : min - margin;
  const end = old !== undefined && max < old.least + old.span ? old.least + old.span : max + 1 + margin;
  return { least, span: end - least };
}

function cellsOf(digits: readonly Digit[]): number {
  return digits.reduce((cells, { span }) => cells * span, 1);
}
