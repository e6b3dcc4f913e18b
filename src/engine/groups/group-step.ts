import { listBy } from '../../core/list-by.js';
import type { Routine } from '../../core/routine.js';
import { startTask } from '../../operands/finishing-tasks.js';
import { type Groups, KeyStep } from './key-step.js';
import { UNPACKING } from './key-words.js';
import { OuterOrder } from './outer-order.js';

/** The step of a collector that groups. It adds the ways of reading groups that a stream's own `distinct` has no need of. */
export class GroupStep<Inner> extends KeyStep<Inner> {
  private outerOrder: OuterOrder | undefined;

  /** Starts on each word of a key, for all the groups. A dictionary's codes are one word. */
  wordsOf(position: number): Routine<Int32Array>[] {
    const { width, keys, size: count } = this.table;
    const [first = 0, end = width] = this.firstWords.slice(position);
    return listBy(end - first, (i) =>
      startTask(this.work, UNPACKING, { address: keys.addressOf(0), width, word: first + i, count }, count),
    );
  }

  /** Its groups by the outer groups that they are in. */
  get byOuter(): OuterOrder {
    if (this.outerOrder?.size !== this.table.size) this.outerOrder = new OuterOrder(this.work, this.table);
    return this.outerOrder;
  }

  override container(outer: number): Groups {
    if (!this.nested) return super.container(outer);
    const { byOuter } = this;
    const start = byOuter.startOf(outer);
    return { size: byOuter.startOf(outer + 1) - start, idAt: (position) => byOuter.ids[start + position] as number };
  }
}
