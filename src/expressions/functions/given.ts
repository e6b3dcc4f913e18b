import { requireFunction } from '../../core/arguments.js';
import { givens } from './read-function.js';

/**
 * A selector or a predicate that calls `compute` with each element and `values`. lanefold reads it in every host, with the values
 * as they are when a job starts, so it runs in WebAssembly and on workers.
 */
export function given<T, Values, R>(values: Values, compute: (element: T, values: Values) => R): (element: T) => R {
  requireFunction(compute, 'the second argument of given');
  const selector = (element: T): R => compute(element, values);
  givens.set(selector, [compute, values]);
  return selector;
}
