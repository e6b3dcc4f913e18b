import type { Compare } from '../../expressions/comparators.js';

/** How many of the best are kept: a number, or all that tie for first. */
export type Quota = number | 'ties';

/** The best so far. The first `settled` items are in order; those after them came later and are yet to be sorted in. */
export interface TopKList<T> {
  items: T[];
  settled: number;
}

/** Keeps the items that `compare` puts first, stably. */
export class TopKSelector<T> {
  constructor(
    readonly quota: Quota,
    readonly compare: Compare<T>,
  ) {}

  readonly empty = (): TopKList<T> => ({ items: [], settled: 0 });

  offer(list: TopKList<T>, item: T): void {
    const { quota, compare } = this;
    if (quota === 'ties') {
      const order = list.items.length === 0 ? 0 : compare(list.items[0] as T, item);
      if (order > 0) list.items = [item];
      else if (order === 0) list.items.push(item);
    } else if (quota > 0 && (list.settled < quota || compare(list.items[quota - 1] as T, item) > 0)) {
      // Sorting only when the list has doubled costs log(quota) an item, as a heap would, and is stable.
      if (list.items.push(item) >= (list.settled < quota ? quota : 2 * quota)) this.best(list);
    }
  }

  readonly merge = (left: TopKList<T>, right: TopKList<T>): TopKList<T> => {
    for (const item of [...this.best(right)]) this.offer(left, item);
    return left;
  };

  /** The items kept, best first. */
  best(list: TopKList<T>): T[] {
    const { items } = list;
    if (this.quota !== 'ties' && list.settled < items.length) {
      items.sort(this.compare);
      items.length = Math.min(items.length, this.quota);
      list.settled = items.length;
    }
    return items;
  }
}
