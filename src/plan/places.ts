// `chunking` and `along` give each element a cell by its place, so their containers do not combine as freely as others do.
// A job fills one container from first to last, or tells the kernels where a part starts. A container that is filled apart from
// those before it can only keep its elements, until it is combined with them.

import { failure } from '../core/errors.js';
import type { Usage } from './usage.js';

interface Declaring {
  readonly usage: Usage;
}

/** The two functions that change a container. */
interface Filling<A> {
  accumulator(container: A, element: unknown): void;
  combiner(left: A, right: A): A;
}

let depthApart = 0;

/** Whether the container that is being filled does not know how many elements came before it. */
export function isApart(): boolean {
  return depthApart > 0;
}

/** Whether an element's place counts, for a collector or any within it. */
export function countsPlaces({ usage }: Declaring): boolean {
  return usage.traits.includes('places');
}

/** Throws if places count for a collector that `owner` would fold in parts. */
export function requireNoPlaces(fold: Declaring, owner: string): void {
  if (!countsPlaces(fold)) return;
  const message = `${owner} takes neither chunking nor along, as a part of the elements does not know its place among them. Give each element its position or its time in a field, and use gridding or groupingBy on that.`;
  throw failure(TypeError, 'NOT_PORTABLE', message);
}

function keeping<A, B, R>(call: (container: A, other: B) => R): (container: A, other: B) => R {
  return (container, other) => {
    depthApart++;
    try {
      return call(container, other);
    } finally {
      depthApart--;
    }
  };
}

/** The functions of a collector for containers that may have any place. */
export function apart<A>({ accumulator, combiner }: Filling<A>): Filling<A> {
  return { accumulator: keeping(accumulator), combiner: keeping(combiner) };
}
