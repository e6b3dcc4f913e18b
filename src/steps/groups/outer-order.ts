import { Slots } from '../../runtime/slots.js';
import type { Workspace } from '../../runtime/workspace.js';
import { TILE } from '../../wasm/machine.js';
import type { GroupTable } from './group-table.js';

/**
 * The groups of a nested table, sorted by their outer groups and then in order of first encounter. Finishing reads
 * copies in this order, as it would otherwise miss the cache for each group.
 */
export class OuterOrder {
  readonly size: number;
  /** Where each outer group's end. */
  private readonly ends: Float64Array;
  private readonly outers: Slots;
  private sortedIds: Int32Array | undefined;

  constructor(
    private readonly work: Workspace,
    private readonly table: GroupTable,
  ) {
    const { machine } = work;
    this.size = table.size;
    this.outers = this.unpacked(0);
    const [outers, counts] = [this.outers.addressOf(0), new Slots(work, 8)];
    for (let first = 0; first < this.size; first += TILE)
      machine.withScratch(() => {
        const [ids, count] = [outers + 4 * first, Math.min(TILE, this.size - first)];
        machine.kernels.countGroups(counts.reserveFor(ids, count), ids, count);
      });
    this.ends = new Float64Array(counts.size);
    for (let outer = 0; outer < counts.size; outer++)
      this.ends[outer] = this.startOf(outer) + machine.countAt(counts.addressOf(outer));
    counts.clear();
  }

  /** The position of an outer group's first group. */
  startOf(outer: number): number {
    return outer === 0 ? 0 : outer > this.ends.length ? this.size : (this.ends[outer - 1] as number);
  }

  private unpacked(word: number): Slots {
    const { table, size } = this;
    const words = new Slots(this.work, 4);
    const target = words.reserveExactly(size);
    this.work.machine.kernels.unpackWord(table.keys.addressOf(0), table.width, word, size, target);
    return words;
  }

  /** Copies a word for each group into this order, and frees `words`. */
  private sortedWords(words: Slots): Int32Array {
    const { work, size, ends } = this;
    const [target, places] = [new Slots(work, 4), new Slots(work, 4)];
    const [to, room] = [target.reserveExactly(size), places.reserveExactly(ends.length)];
    work.machine.kernels.sortByGroup(4, words.addressOf(0), this.outers.addressOf(0), size, room, ends.length, to);
    const sorted = new Int32Array(work.machine.read(to, 4 * size).buffer);
    for (const slots of [target, places, words]) slots.clear();
    return sorted;
  }

  /** The groups' ids. */
  get ids(): Int32Array {
    if (this.sortedIds === undefined) {
      const ids = new Slots(this.work, 4);
      this.work.machine.kernels.countUp(0, this.size, ids.reserveExactly(this.size));
      this.sortedIds = this.sortedWords(ids);
    }
    return this.sortedIds;
  }

  /** The first word of each group's own key. */
  firstWords(): Int32Array {
    return this.sortedWords(this.unpacked(1));
  }
}
