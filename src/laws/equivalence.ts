import { isIterable } from '../core/arguments.js';
import { isDate, isMap, isSet } from '../core/kinds.js';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** Whether each item has its own match among `others`. The search starts at the same place, which is nearly always right. */
function matchInAnyOrder(items: unknown[], others: unknown[], match: (a: unknown, b: unknown) => boolean): boolean {
  return items.every((item) => {
    const position = others.findIndex((other) => match(item, other));
    return position >= 0 && others.splice(position, 1).length === 1;
  });
}

/**
 * Whether two results are the same in all that can be seen of them. As in Java, the order of a map or
 * a set never counts, and with `anyOrder` neither does that of a list.
 */
export function areEquivalent(first: unknown, second: unknown, anyOrder: boolean): boolean {
  const open = new Set<unknown>();
  const matchItems = (a: object & Iterable<unknown>, b: Iterable<unknown>): boolean => {
    const [items, others] = [[...a], [...b]];
    if (items.length !== others.length) return false;
    if (isMap(a))
      return matchInAnyOrder(items, others, (x, y) =>
        (x as unknown[]).every((part, i) => match(part, (y as unknown[])[i])),
      );
    return anyOrder || isSet(a)
      ? matchInAnyOrder(items, others, match)
      : items.every((item, i) => match(item, others[i]));
  };
  const matchObjects = (a: Record<string, unknown>, b: Record<string, unknown>): boolean => {
    if (isDate(a) && isDate(b)) return Object.is(a.getTime(), b.getTime());
    if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
    if (isIterable(a)) return matchItems(a, b as unknown as Iterable<unknown>);
    if (typeof a.entries === 'function' && typeof a.has === 'function')
      return matchItems(new Map(a.entries()), new Map((b.entries as typeof a.entries)()));
    const names = Object.keys(a);
    // A class with private state shows itself only so.
    if (names.length === 0 && typeof a.toJSON === 'function') return match(a.toJSON(), (b.toJSON as typeof a.toJSON)());
    return names.length === Object.keys(b).length && names.every((name) => name in b && match(a[name], b[name]));
  };
  const match = (a: unknown, b: unknown): boolean => {
    if (Object.is(a, b) || (typeof a === 'function' && typeof b === 'function')) return true;
    if (!isObject(a) || !isObject(b)) return false;
    if (open.has(a)) return true;
    open.add(a);
    const isMatch = matchObjects(a, b);
    open.delete(a);
    return isMatch;
  };
  return match(first, second);
}

const LONGEST = 300;

/** A result or a split, for a message. */
export function describe(value: unknown): string {
  let text: string;
  try {
    text = JSON.stringify(value, (_, part: unknown) => {
      if (typeof part === 'bigint') return `${part}n`;
      if (typeof part === 'number' && !Number.isFinite(part)) return String(part);
      return isObject(part) && !Array.isArray(part) && isIterable(part) ? [...part] : part;
    });
  } catch {
    text = String(value);
  }
  text ??= String(value);
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}
