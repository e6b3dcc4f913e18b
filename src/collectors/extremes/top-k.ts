import { requireCount } from '../../core/arguments.js';
import { anyValue, listOf } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { isDate } from '../../core/kinds.js';
import { ownValue } from '../../core/value-keys.js';
import { comparatorOf, type Order, orderingOf } from '../../expressions/comparators.js';
import { define, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Given } from '../../selectors/selector.js';
import { keyTypesOf, sortColumns } from '../../steps/sort-keys.js';
import { reshaped } from '../../steps/step.js';
import { type Quota, type TopKList, TopKSelector } from './top-k-list.js';
import { bestElementsStep } from './top-k-step.js';

const elements = listOf(anyValue);

/** Array's sort would not show `undefined` to the comparator, so this stands for it. */
const UNDEFINED = {};
const boxed = (element: unknown): unknown => (element === undefined ? UNDEFINED : element);
const unboxed = (item: unknown): unknown => (item === UNDEFINED ? undefined : item);

/** Makes every comparison that merging two lists needs, and gives the rest of that work. */
function preparedMerge<T>(lists: TopKSelector<T>, left: TopKList<T>, right: TopKList<T>): () => TopKList<T> {
  const { quota } = lists;
  const [ours, theirs] = [lists.best(left), lists.best(right)];
  // Most merges bring no item that beats the worst of the left list, so that list is copied only when one does.
  const bar = quota === 'ties' ? ours.slice(0, 1) : ours.slice(quota - 1);
  const isBeaten = bar.length === 0 || theirs.some((item) => lists.compare(bar[0] as T, item) > 0);
  if (!isBeaten) return () => (quota === 'ties' ? lists.merge(left, right) : left);
  const merged = lists.merge({ ...left, items: [...ours] }, right);
  lists.best(merged);
  return () => merged;
}

function ranking<T>(name: string, order: unknown, greatest: boolean, quota: Quota): Collector<T, unknown, T[]> {
  const comparator = comparatorOf(order, `the comparator of ${name}`);
  const { skips, contest } = orderingOf(comparator);
  const lists = new TopKSelector<unknown>(
    quota,
    greatest ? (a, b) => contest(unboxed(b), unboxed(a), -1) : (a, b) => contest(unboxed(a), unboxed(b), 1),
  );
  const best = (list: TopKList<unknown>): T[] => {
    const items = lists.best(list);
    return (items.includes(UNDEFINED) ? items.map(unboxed) : items.slice()) as T[];
  };
  const inOrder = (items: unknown[]): TopKList<unknown> => {
    if (quota !== 'ties' && items.length > quota) items.length = quota;
    return { items: items.includes(undefined) ? items.map(boxed) : items, settled: items.length };
  };
  const fold: Fold<TopKList<unknown>> = {
    supplier: lists.empty,
    accumulator(list, element) {
      if (!skips(element)) lists.offer(list, boxed(element));
    },
    combiner: lists.merge,
    conflicts: {
      prepare: (left, right) => preparedMerge(lists, left, right),
      keyIn: ({ items }) => (items.length === 0 ? undefined : keyTypesOf(comparator, unboxed(items[0]))),
    },
    detached: (list) => (list.items.some(isDate) ? { ...list, items: list.items.map(ownValue) } : list),
    usage: using({
      ranksBy: comparator,
      picksElements: true,
      takes: { count: quota === 'ties' ? 1 : quota, greatest },
    }),
    codec: { write: (out, list) => elements.write(out, best(list)), read: (input) => inOrder(elements.read(input)) },
    compile(scope) {
      const columns = sortColumns(scope, comparator, name);
      return reshaped(bestElementsStep(scope, columns, greatest, quota, name), inOrder);
    },
  };
  return define(name, quota === 'ties' ? [comparator] : [quota, comparator], fold, best);
}

/** A factory of collectors of the n extreme elements, best first, and the earlier first on a tie. */
export interface TopFactory {
  // The first form takes the element type from the stream, the second from the comparator.
  <T>(n: number, order: Order<Given<T>>): Collector<T, unknown, T[]>;
  <T>(n: number, order: Order<T>): Collector<T, unknown, T[]>;
}

function top(name: string, greatest: boolean): TopFactory {
  return (n: number, comparator: unknown) => {
    requireCount(n, `the n of ${name}`);
    return ranking<never>(name, comparator, greatest, n) as Collector<unknown, unknown, never[]>;
  };
}

/** The n least elements. An element whose first key is missing is skipped. */
export const least: TopFactory = top('least', false);
/** The n greatest elements. An element whose first key is missing is skipped. */
export const greatest: TopFactory = top('greatest', true);

/** A factory of collectors of every element that ties for the extreme, in encounter order. */
export interface TiesFactory {
  <T>(order: Order<Given<T>>): Collector<T, unknown, T[]>;
  <T>(order: Order<T>): Collector<T, unknown, T[]>;
}

/** Every least element. An element whose first key is missing is skipped. */
export const minAll: TiesFactory = <T>(order: Order<T>) => ranking<T>('minAll', order, false, 'ties');
/** Every greatest element. An element whose first key is missing is skipped. */
export const maxAll: TiesFactory = <T>(order: Order<T>) => ranking<T>('maxAll', order, true, 'ties');
