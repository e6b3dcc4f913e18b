import fc from 'fast-check';
import { expect } from 'vitest';

fc.configureGlobal({ seed: 20261221, numRuns: 60 });

/** Whether two values are plain data and the same in every part, down to the order of their keys. False for anything else. */
function isSameData(a, b) {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const kind = Object.getPrototypeOf(a);
  if (kind !== Object.getPrototypeOf(b)) return false;
  if (kind === Date.prototype) return Object.is(a.getTime(), b.getTime());
  if (kind === Map.prototype) return isSameData([...a], [...b]);
  if (kind === Object.prototype) {
    const [names, others] = [Reflect.ownKeys(a), Reflect.ownKeys(b)];
    return (
      names.length === others.length && names.every((name, i) => name === others[i] && isSameData(a[name], b[name]))
    );
  }
  if (kind !== Array.prototype && !(ArrayBuffer.isView(a) && 'length' in a)) return false;
  for (let i = 0; i < a.length; i++) if (!isSameData(a[i], b[i]) || i in a !== i in b) return false;
  return a.length === b.length;
}

// Vitest takes microseconds for each value that it compares. It still judges whatever is not plainly the same.
expect.addEqualityTesters([(a, b) => (typeof a === 'object' && isSameData(a, b) ? true : undefined)]);
