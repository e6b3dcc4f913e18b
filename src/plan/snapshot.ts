// Copies of containers, by which a result is had while the state goes on.

import { failure } from '../core/errors.js';
import { ownKey } from '../core/value-keys.js';
import type { Definition, Fold, Join } from './definition.js';

/** The join that leaves its right side as it is, and shares nothing with it that can change. */
export const COPYING: Join = {
  merge(fold, left, right) {
    if (left === right)
      throw failure(
        TypeError,
        'ARGUMENT',
        'A factory gave the same map or collection twice, so the state cannot be copied. Have it make a new one at each call.',
      );
    return fold.nest ? fold.nest.combine(left, right, COPYING) : fold.combiner(left, detachedFrom(fold, right));
  },
  adopt: (fold, right) => COPYING.merge(fold, fold.supplier(), right),
  key: ownKey,
};

/** A container like this one, which shares no date and no key with it. */
export function detachedFrom(fold: Fold<unknown>, container: unknown): unknown {
  return fold.detached ? fold.detached(container) : container;
}

const SNAPPING: Join = { merge: (fold, _, right) => snapshotOf(fold, right), adopt: snapshotOf, key: ownKey };

/** A container that gives the same result, and whose finishing leaves this one to go on. */
export function snapshotOf(fold: Fold<unknown>, container: unknown): unknown {
  const { nest, finisherOnlyReads } = fold as Definition;
  if (finisherOnlyReads) return detachedFrom(fold, container);
  if (nest?.snapshot) return nest.snapshot(container);
  const empty = fold.supplier();
  return nest && empty !== container ? nest.combine(empty, container, SNAPPING) : COPYING.merge(fold, empty, container);
}
