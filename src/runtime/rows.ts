import type { Vector } from '../columns/series.js';
import { storageNamed } from '../memory/storage.js';
import type { Machine } from '../wasm/machine.js';
import type { Lattices } from './lattices.js';
import type { Workspace } from './workspace.js';

/** What gives a vector for any rows. */
export interface VectorSource {
  /** Its number within the job. */
  readonly id: number;
  /** The size of one value. */
  readonly bytes: number;
  /** Whether `compute` takes only a whole tile. */
  readonly isColumn: boolean;
  compute(rows: Rows): Vector;
}

const PICKED_CODE = storageNamed('Uint16Array')?.code as number;
const SHARED_SCRATCH = 2 ** 21;
/** Where a filter keeps more than this share of the rows, computing for all of them takes less time than packing those. */
const DENSE = 0.75;

/** A vector of words that has room from the start, and is filled only if something reads it. */
function deferred(machine: Machine, bytes: number, fill: (address: number) => void): () => number {
  const address = machine.scratch(bytes);
  let isFilled = false;
  return () => {
    if (!isFilled) fill(address);
    isFilled = true;
    return address;
  };
}

/** The rows that some others were kept from, the mask that kept them, and the address of their positions there. */
export interface Origin {
  readonly rows: Rows;
  readonly mask: number;
  picked(): number;
}

/**
 * Some rows of the tile in hand, with their groups. A filter makes fewer rows, whose values are packed side by side again
 * when they are read, so that most kernels need not know of masks.
 */
export class Rows {
  readonly machine: Machine;
  private lastKept: Rows | undefined;
  /** Whether these are some of their origin's rows, in the same groups. */
  private isPicked = false;

  private constructor(
    readonly work: Workspace,
    readonly count: number,
    private readonly idsOf: (() => number) | undefined,
    /** How many groups there are so far. */
    readonly groups: number,
    private readonly vectors: (Vector | undefined)[],
    readonly origin?: Origin,
    /** Given where the groups follow from the rows' places. */
    readonly lattices?: Lattices,
  ) {
    this.machine = work.machine;
  }

  /** All the rows of a tile. */
  static ofTile(work: Workspace, count: number): Rows {
    work.tiles++;
    work.wanted = 0;
    return new Rows(work, count, undefined, 1, []);
  }

  /** The address of each row's group id, or 0 without groups. */
  get ids(): number {
    return this.idsOf?.() ?? 0;
  }

  /** Whether no row of the tile was left out. */
  get isWholeTile(): boolean {
    return this.origin === undefined;
  }

  /** The same rows in these groups. */
  grouped(ids: number, groups: number): Rows {
    return new Rows(this.work, this.count, () => ids, groups, this.vectors, this.origin);
  }

  /** The same rows in the groups that some lattices give them. */
  inLattices(lattices: Lattices, groups: number): Rows {
    const { machine, count } = this;
    const ids = deferred(machine, 4 * count, (to) =>
      lattices.kernels.idsOfLattices(lattices.address, lattices.end, to),
    );
    return new Rows(this.work, count, ids, groups, this.vectors, this.origin, lattices);
  }

  /** The rows that `mask` marks. Address 0 marks them all. */
  keep(mask: number): Rows {
    if (mask === 0) return this;
    if (this.lastKept?.origin?.mask === mask) return this.lastKept;
    const kept = this.pick(mask);
    if (kept === this) return this;
    this.lastKept = kept;
    this.work.forgetters.push(() => {
      this.lastKept = undefined;
    });
    return kept;
  }

  private pick(mask: number): Rows {
    const { machine, idsOf } = this;
    const count = machine.kernels.countSet(mask, this.count);
    if (count === this.count) return this;
    const picked = deferred(machine, 2 * this.count, (to) => machine.kernels.pickRows(mask, this.count, to));
    const ids = idsOf && deferred(machine, 4 * count, (to) => machine.kernels.gather(4, idsOf(), picked(), count, to));
    const kept = new Rows(this.work, count, ids, this.groups, [], { rows: this, mask, picked });
    kept.isPicked = true;
    return kept;
  }

  /**
   * The same rows as a mask over those that they were kept from, where that is quicker than packing them: if it keeps their lattices,
   * or if few were left out.
   */
  get unpacked(): Origin | undefined {
    const { origin } = this;
    const isQuicker = this.isPicked && origin && (origin.rows.lattices || this.count > DENSE * origin.rows.count);
    return isQuicker && this.work.facts.isHarmless ? origin : undefined;
  }

  /** The rows that pass a condition. */
  passing(condition: (rows: Rows) => number): Rows {
    const { unpacked } = this;
    const mask = condition(unpacked?.rows ?? this);
    if (unpacked === undefined || mask === 0) return this.keep(mask);
    const joined = this.machine.scratch(unpacked.rows.count);
    this.machine.kernels.maskAnd(mask, unpacked.mask, unpacked.rows.count, joined);
    return unpacked.rows.keep(joined);
  }

  /** Says that the job will read nothing more of the tile's other rows. */
  forgoOthers(): this {
    const { origin, count } = this;
    if (origin?.rows.isWholeTile && count <= DENSE * origin.rows.count) this.work.wanted = origin.mask;
    return this;
  }

  /** What `compute` gives when it sees only the rows that `mask` marks, each value in its own row here. The others are zero. */
  computeWhere(mask: number, bytes: number, compute: (rows: Rows) => Vector): Vector {
    const kept = mask === 0 ? this : this.pick(mask);
    if (kept === this) return compute(this);
    const { machine } = this;
    const spread = (size: number, packed: number): number => {
      const target = machine.scratch(size * this.count);
      machine.kernels.fillBytes(target, 0, size * this.count);
      machine.kernels.scatter(size, packed, kept.origin?.picked() as number, kept.count, target);
      return target;
    };
    const { address, present } = kept.count === 0 ? { address: 0, present: 0 } : compute(kept);
    return { address: spread(bytes, address), present: present && spread(1, present) };
  }

  /** The rows where `operand` has a value. */
  having(operand: VectorSource): Rows {
    return this.keep(this.vector(operand).present);
  }

  /** The values of `operand` in these rows, computed once. */
  vector(operand: VectorSource): Vector {
    const { vectors } = this;
    if (vectors[operand.id] === undefined) {
      vectors[operand.id] = this.load(operand);
      this.work.forgetters.push(() => {
        vectors[operand.id] = undefined;
      });
    }
    return vectors[operand.id] as Vector;
  }

  /**
   * Calls `visit` for each item, which must leave nothing in scratch memory for a later one. What they
   * computed is shared until it fills the cache, and is then dropped, so any number of them fit.
   */
  inTurn<Item>(items: readonly Item[], visit: (item: Item) => void): void {
    const { machine } = this;
    const { forgetters } = this.work;
    const top = machine.scratchTop;
    const noted = forgetters.length;
    for (const item of items) {
      visit(item);
      if (machine.scratchTop - top < SHARED_SCRATCH) continue;
      machine.scratchTop = top;
      for (const forget of forgetters.splice(noted)) forget();
    }
  }

  private knows(operand: VectorSource): boolean {
    return this.vectors[operand.id] !== undefined || this.origin?.rows.knows(operand) === true;
  }

  private load(operand: VectorSource): Vector {
    const { origin, machine, count } = this;
    if (origin === undefined || !(operand.isColumn || origin.rows.knows(operand))) return operand.compute(this);
    const { address, present } = origin.rows.vector(operand);
    return {
      address: gather(machine, operand.bytes, address, origin.picked(), count),
      present: present === 0 || present === origin.mask ? 0 : gather(machine, 1, present, origin.picked(), count),
    };
  }

  /** The position of row `index` among `ancestor`'s rows; by default, in the tile. */
  positionOf(index: number, ancestor?: Rows): number {
    const { origin } = this;
    if (origin === undefined || this === ancestor) return index;
    return origin.rows.positionOf(this.machine.u16[origin.picked() / 2 + index] as number, ancestor);
  }

  /** The address of each row's position in the tile, as I32. */
  positions(): number {
    const { origin, machine, count } = this;
    if (origin?.rows.isWholeTile === false) return gather(machine, 4, origin.rows.positions(), origin.picked(), count);
    const positions = machine.scratch(4 * count);
    if (origin === undefined) machine.kernels.countUp(0, count, positions);
    else machine.kernels.widen(PICKED_CODE, origin.picked(), count, positions);
    return positions;
  }

  /** The number by which states know the tile's first row. Those numbers rise through the source. */
  get firstRow(): number {
    return this.work.rowOffset + this.work.frameStart + this.work.tileStart;
  }
}

/** The address of the picked values of 1, 4 or 8 bytes, side by side. */
export function gather(machine: Machine, bytes: number, source: number, picked: number, count: number): number {
  const target = machine.scratch(bytes * count);
  machine.kernels.gather(bytes, source, picked, count, target);
  return target;
}
