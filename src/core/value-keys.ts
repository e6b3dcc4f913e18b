// Dates, decimals and arrays are keys by their values, as Java's are. A `Map` would tell them apart by identity.
import { isDigits, plainestText } from './digits.js';
import { failure } from './errors.js';
import { copyOfDate } from './fine-times.js';
import { isDate, isPlainDate } from './kinds.js';

/** How deep arrays may nest in a key. */
const DEEPEST_KEY = 200;

/** Whether a key goes by its value. */
export function isValueKey(key: unknown): key is object {
  return typeof key === 'object' && key !== null && (Array.isArray(key) || isDate(key) || isDigits(key));
}

function requireShallow(depth: number): void {
  if (depth > DEEPEST_KEY)
    throw failure(RangeError, 'LIMIT', `A key nests more than ${DEEPEST_KEY} deep, or holds itself. Flatten it.`);
}

/** Text that is the same just for equal keys. `idOf` numbers the items that go by identity. */
export function signatureOf(key: unknown, idOf: (item: unknown) => number | undefined, depth = 0): string {
  if (typeof key === 'string') return `${key.length}"${key}`;
  if (typeof key === 'number' || typeof key === 'boolean' || key === null || key === undefined) return `${key ?? null}`;
  if (typeof key === 'bigint') return `${key}n`;
  if (!Array.isArray(key))
    return isDate(key) ? `@${key.getTime()}` : isDigits(key) ? `#${plainestText(key)}` : `&${idOf(key)}`;
  requireShallow(depth);
  let text = '[';
  for (let i = 0; i < key.length; i++) text += `${signatureOf(key[i], idOf, depth + 1)},`;
  return `${text}]`;
}

/** A value that no change to this one can reach, if it is a date. Any other object is its owner's, and stays itself. */
export function ownValue<Value>(value: Value): Value {
  return isPlainDate(value) ? (copyOfDate(value) as Value) : value;
}

/** The same for a key, which may also be an array. */
export function ownKey<Key>(key: Key): Key {
  if (!Array.isArray(key)) return ownValue(key);
  const copy = key.map((item) => (item === 0 ? 0 : ownKey(item)));
  return (Object.isFrozen(key) ? Object.freeze(copy) : copy) as Key;
}

/** A key to keep: a copy if it is an array, which a selector may fill anew for each element. */
export const keptKey = <Key>(key: Key): Key => (Array.isArray(key) ? ownKey(key) : key);

/** The key that several keys make together. */
export const keyList = (keys: readonly unknown[]): readonly unknown[] =>
  Object.freeze(keys.map((key) => (key === 0 ? 0 : (key ?? null))));
