// With very many groups, workers partition the keys instead of the rows. Each then reads every row,
// but has a smaller table, and no group is in two of them.

import type { Routine } from '../../core/routine.js';
import type { Rows } from '../../runtime/rows.js';
import { type Renumbering, Slots } from '../../runtime/slots.js';
import type { KeyPartition, Workspace } from '../../runtime/workspace.js';
import { hashesOf } from './group-table.js';

const END_OF_LIST = 0xffffffff;

/** The rows whose keys, given as a vector for each word, belong to a partition. */
export function rowsOfPartition(rows: Rows, words: readonly number[], { index, count }: KeyPartition): Rows {
  const { machine } = rows;
  const mask = machine.scratch(rows.count);
  machine.withScratch(() =>
    machine.kernels.maskPartition(hashesOf(machine, words, rows.count), rows.count, index, count, mask),
  );
  return rows.keep(mask);
}

/** The row of the frame where each group of a partition began. */
export class FirstRows {
  private readonly list: Slots;
  private size = 0;

  constructor(private readonly work: Workspace) {
    this.list = new Slots(work, 4);
  }

  /** Takes in the groups that are new in these rows. */
  note(rows: Rows): void {
    const { machine, ids, count, groups } = rows;
    if (groups > this.size)
      machine.kernels.noteFirstRows(
        ids,
        rows.positions(),
        count,
        this.work.tileStart,
        this.size,
        this.list.reserve(groups + 1),
      );
    this.size = groups;
  }

  save(): Uint8Array {
    const end = this.list.reserve(this.size + 1) / 4 + this.size;
    this.work.machine.u32[end] = END_OF_LIST;
    return this.list.save();
  }
}

/** Numbers the groups of all partitions in order of first encounter, given what their `FirstRows` saved. */
export function* interleave(work: Workspace, saved: readonly Uint8Array[]): Routine<Renumbering[]> {
  const { machine } = work;
  const lists = saved.map((firstRows) => {
    const list = new Slots(work, 4);
    list.adopt(firstRows);
    return { ids: list.addressOf(0), count: list.size - 1 };
  });
  const cursors = work.allocate(4 * lists.length);
  machine.u32.set(
    lists.map(({ ids }) => ids),
    cursors.address / 4,
  );
  const groups = lists.reduce((sum, { count }) => sum + count, 0);
  for (let id = 0; id < groups; yield)
    id = machine.withScratch(() =>
      machine.kernels.numberByFirstRow(cursors.address, lists.length, id, machine.scratch(4096)),
    );
  work.free(cursors);
  return lists.map((list) => ({ ...list, groups, isSame: false }));
}
