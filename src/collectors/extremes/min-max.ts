import type { Collector } from '../../core/collector.js';
import { comparatorOf, type Order } from '../../expressions/comparators.js';
import { define } from '../../plan/definition.js';
import type { Given } from '../../selectors/selector.js';
import { extremeFold } from './extreme-fold.js';

/** A factory of collectors that pick an element by a comparator. */
export interface PickingFactory {
  // The first form takes the element type from the stream, the second from the comparator.
  <T>(order: Order<Given<T>>): Collector<T, unknown, T | undefined>;
  <T>(order: Order<T>): Collector<T, unknown, T | undefined>;
}

function picking(name: string, greatest: boolean): PickingFactory {
  return <T>(order: Order<T>) => {
    const comparator = comparatorOf(order, `the comparator of ${name}`);
    return define(name, [comparator], extremeFold(comparator, greatest, name), (state) => state.best as T | undefined);
  };
}

/** The least element, the first on a tie; `undefined` for none. An element whose first key is missing is skipped. */
export const minBy: PickingFactory = picking('minBy', false);
/** The greatest element, the first on a tie; `undefined` for none. An element whose first key is missing is skipped. */
export const maxBy: PickingFactory = picking('maxBy', true);
