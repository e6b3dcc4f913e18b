import { requireFunction } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { define } from '../../engine/definition.js';
import { mappedFold } from '../../engine/folds.js';
import type { Compare } from '../../expressions/comparators.js';
import { naturalOrder } from '../../expressions/comparators.js';
import { type AnySelector, type Given, identity, type Selector } from '../../selectors/selector.js';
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
      extremeFold(comparator as Compare<unknown>, greatest, name, false),
      (state) => state.best as T | undefined,
    );
  };
}

/** The least element, the first on a tie; `undefined` for none. An element whose first key is missing is skipped. */
export const minBy: PickingFactory = picking('minBy', false);
/** The greatest element, the first on a tie; `undefined` for none. An element whose first key is missing is skipped. */
export const maxBy: PickingFactory = picking('maxBy', true);

function locating<T>(name: string, greatest: boolean, selector: AnySelector): Collector<T, unknown, number> {
  return define(
    name,
    [selector],
    mappedFold(selector, `the selector of ${name}`, extremeFold(naturalOrder(), greatest, name, true)),
    (state) => state.position,
  );
}

/** The position of the first least value among the elements received, missing ones counted; -1 for none. */
export function indexOfMin<T>(selector: Selector<T> = identity): Collector<T, unknown, number> {
  return locating('indexOfMin', false, selector);
}

/** The position of the first greatest value among the elements received, missing ones counted; -1 for none. */
export function indexOfMax<T>(selector: Selector<T> = identity): Collector<T, unknown, number> {
  return locating('indexOfMax', true, selector);
}
