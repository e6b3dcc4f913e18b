import type { Renumbering } from '../../operands/slots.js';
import type { Workspace } from '../../operands/workspace.js';

/** Our id for a group of another thread. Without groups there is only 0. */
export function ourId({ machine }: Workspace, renumbering: Renumbering | undefined, theirs: number): number {
  return renumbering === undefined ? 0 : (machine.u32[renumbering.ids / 4 + theirs] as number);
}

/** The renumbering of `count` groups that keep their ids. It lasts as long as the job. */
export function keepingIds(work: Workspace, count: number): Renumbering {
  let ids = work.countingUp.get(count);
  if (ids === undefined) {
    ids = work.allocate(4 * count).address;
    work.machine.kernels.countUp(0, count, ids);
    work.countingUp.set(count, ids);
  }
  return { ids, count, groups: count, isSame: true };
}
