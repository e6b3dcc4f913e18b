import { requireFunction } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { define } from '../../engine/definition.js';
import type { Compare } from '../../expressions/comparators.js';
import type { Given } from '../../selectors/selector.js';
import { extremeFold } from './extreme-fold.js';

/** A factory of collectors that pick an element by a comparator. */
export interface PickingFactory {
  // The first form takes the element type from the stream, the second from the comparator.
  <T>(comparator: Compare<Given<T>>): Collector<T, unknown, T | undefined>;
  <T>(comparator: Compare<T>): Collector<T, unknown, T | undefined>;
}

function picking(name: string, greatest: boolean): PickingFactory {
  return <T>(comparator: Compare<T>) => {
    requireFunction(comparator, `the comparator of ${name}`);
    return define(
      name,
      [comparator],
      extremeFold(comparator as Compare<unknown>, greatest, name),
      (state) => state.best as T | undefined,
    );
  };
}

/** The least element, the first on a tie; `undefined` for none. An element whose first key is missing is skipped. */
export const minBy: PickingFactory = picking('minBy', false);
/** The greatest element, the first on a tie; `undefined` for none. An element whose first key is missing is skipped. */
export const maxBy: PickingFactory = picking('maxBy', true);
