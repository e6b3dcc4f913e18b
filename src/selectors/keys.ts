import { wrongType } from '../core/arguments.js';
import { keyList } from '../core/value-keys.js';
import { type AnySelector, type Reader, readerOf } from './selector.js';

/** What a collector tells elements apart by: one selector or a list of them, checked. */
export interface Keys {
  readonly owner: string;
  /** As a plan has it. */
  readonly given: AnySelector | readonly AnySelector[];
  readonly selectors: readonly AnySelector[];
  readonly isList: boolean;
  /** An element's key. A list is never missing, whatever its items are. */
  readonly read: Reader;
}

/** The keys that `owner` is given as its `role`. `listOf` makes an element's key of the values that a list of selectors gives. */
export function keysOf(
  given: unknown,
  owner: string,
  role = 'selector',
  listOf: (items: unknown[]) => unknown = keyList,
): Keys {
  const [isList, place] = [Array.isArray(given), `the ${role} of ${owner}`];
  const selectors = (isList ? [...(given as unknown[])] : [given]) as AnySelector[];
  if (selectors.length === 0) throw wrongType(place, 'at least one key', given);
  const readers = selectors.map((selector) => readerOf(selector, place));
  const read: Reader = isList ? (element) => listOf(readers.map((own) => own(element))) : (readers[0] as Reader);
  return { owner, given: isList ? selectors : (given as AnySelector), selectors, isList, read };
}
