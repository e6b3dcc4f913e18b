// A collector has no state of its own, so calls of a factory with equal plain arguments can share one. That saves building it, and
// lets a short job use what the last one compiled.

import { isPlainObject } from '../core/codec.js';

/** Past these, a call's collector is not kept, and a factory forgets those that it has. */
const [LONGEST_KEY, MOST_KEPT] = [200, 16];

/** The collectors that are shared, with the calls that made them. */
const keys = new WeakMap<object, string>();

/** Text that is the same only for equal arguments; `undefined` for a function, or anything else that could change or hold much memory. */
function keyOf(part: unknown): string | undefined {
  if (typeof part === 'string') return part.length < LONGEST_KEY ? `${part.length}"${part}` : undefined;
  if (typeof part === 'number' || typeof part === 'boolean') return Object.is(part, -0) ? '-0' : `${part}`;
  return keys.get(part as object);
}

/** The same for an argument, which may also be an object of those. */
function keyOfArgument(argument: unknown): string | undefined {
  if (!isPlainObject(argument)) return keyOf(argument);
  let key = '{';
  for (const name of Object.keys(argument)) {
    const own = keyOf(argument[name]);
    if (own === undefined) return undefined;
    key += `${name.length}"${name}${own},`;
  }
  return `${key}}`;
}

/** The same factory, which gives the same collector again for equal plain arguments. */
export function reusing(name: string, factory: (...args: unknown[]) => object): (...args: unknown[]) => object {
  const made = new Map<string, object>();
  return (...args) => {
    let key = '';
    for (const argument of args) {
      const own = keyOfArgument(argument);
      if (own === undefined || key.length + own.length > LONGEST_KEY) return factory(...args);
      key += `${own},`;
    }
    let collector = made.get(key);
    if (collector === undefined) {
      collector = factory(...args);
      if (made.size === MOST_KEPT) made.clear();
      made.set(key, collector);
      keys.set(collector, `${name}(${key})`);
    }
    return collector;
  };
}
