import { isIterable, wrongType } from './arguments.js';
import { isAbsent } from './missing.js';

/** The method by which a stream, parallel or not, gives its elements to a `flatMap` and is then closed. */
export const DRAIN: unique symbol = /* @__PURE__ */ Symbol('drain');

/** What a `flatMap` mapper may return: an iterable or a parallel stream. A missing value stands for no elements. */
export type Flattenable<T> =
  Iterable<T> | { isParallel(): boolean; findFirst(): Promise<T | undefined> } | null | undefined;

/** The elements of what the mapper of `owner` returned. */
export function flatten(mapped: unknown, owner: string): Iterable<unknown> {
  if (isAbsent(mapped)) return [];
  const drain = (mapped as { [DRAIN]?: () => Iterable<unknown> })[DRAIN];
  if (drain !== undefined) return drain.call(mapped);
  if (isIterable(mapped)) return mapped;
  throw wrongType(`what the mapper of ${owner} returns`, 'a stream or an iterable', mapped);
}
