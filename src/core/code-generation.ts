// A loop that has seen many functions or field names is several times slower than one that has seen one,
// so where no content security policy can object, each gets a copy of its own. A user's text enters
// the code only as a string literal.

/** Whether this build generates code at all. */
export const MAY_GENERATE: boolean = true;

const CACHED = 512;
const cache = new Map<string, unknown>();
let made = 0;
/** A page may have a policy that reports even a refused attempt. */
let isRefused = typeof document !== 'undefined';

/** The value of the expression `code`, made once for each `site`; `undefined` where code cannot be generated. */
export function generated<Made>(code: string, site = ''): Made | undefined {
  if (isRefused) return undefined;
  const key = `${code}\n${site}`;
  if (!cache.has(key)) {
    if (cache.size === CACHED) cache.delete(cache.keys().next().value as string);
    try {
      // V8 shares what it has learnt between equal texts, so the number keeps them apart.
      cache.set(key, new Function(`'use strict'; return ${code}; // ${made++}`)());
    } catch {
      isRefused = true;
    }
  }
  return cache.get(key) as Made | undefined;
}
