import { Fallback } from '../core/fallback.js';
import { isAbsent } from '../core/missing.js';

/** One step from a field to a field within it. An optional one gives `undefined` where there is nothing to step into. */
export type Link = readonly [name: string, isOptional: boolean];

/** The optional links to a field within a field. If the last is `TESTED`, it leads only to whether that field is there. */
export type Way = readonly Link[];

const INNER = '\0inner ';
/** Stands for a field that is 1 in every value. So its column is missing just where the value is, and in the same manner. */
const TESTED = '\0tested';

/** The way along some names. */
export function wayTo(path: readonly string[], isTested = false): Way {
  return (isTested ? [...path, TESTED] : path).map((name) => [name, true]);
}

/** Whether a way leads only to whether a field is there. */
export function isTested(way: Way): boolean {
  return way.at(-1)?.[0] === TESTED;
}

/** The names along some links. */
export function pathOf(links: readonly Link[]): string[] {
  return links.flatMap(([name]) => (name === TESTED ? [] : name));
}

/** The name under which a frame finds a field within one of its columns. So that is copied and sent as any column is. */
export function innerName(name: string, links: readonly Link[]): string {
  return `${name}${INNER}${JSON.stringify(links)}`;
}

/** The column and the links that such a name stands for. */
export function innerNamed(name: string): [name: string, links: Link[]] | undefined {
  const at = name.lastIndexOf(INNER);
  return at < 0 ? undefined : [name.slice(0, at), JSON.parse(name.slice(at + INNER.length)) as Link[]];
}

/** The field at the end of some links, as JavaScript's `.` and `?.` give it. */
export function follow(outer: unknown, links: readonly Link[]): unknown {
  let value = outer;
  for (const [name, isOptional] of links) {
    if (name === TESTED) return isAbsent(value) ? value : 1;
    if (isOptional && isAbsent(value)) return undefined;
    value = (value as Record<string, unknown>)[name];
  }
  return value;
}

/** Why the four functions take a row on which JavaScript would throw. */
export const FROM_MISSING = 'A field is read from a missing value.';

/** Whether reading a field calls a function. */
export function hasGetter(element: unknown, name: string): boolean {
  for (let holder = element; typeof holder === 'object' && holder !== null; holder = Object.getPrototypeOf(holder)) {
    const property = Object.getOwnPropertyDescriptor(holder, name);
    if (property !== undefined) return property.get !== undefined;
  }
  return false;
}

/** A function that follows some links from values like these, for the kernels, which read every row whether or not the job would. */
export function followerOf(links: readonly Link[], sample: readonly unknown[]): (outer: unknown) => unknown {
  for (let value of sample)
    for (const [name] of links) {
      if (hasGetter(value, name))
        throw new Fallback(`The field '${name}' is a getter, which is called only where the job would call it.`);
      value = (value as Record<string, unknown> | undefined)?.[name];
    }
  return (outer) => {
    try {
      return follow(outer, links);
    } catch {
      throw new Fallback(FROM_MISSING);
    }
  };
}
