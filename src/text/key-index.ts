// The keys of a user's table as a hash table in typed arrays. It is built once; a worker gets a copy of the bytes, which its kernels search as they are.

import { Fallback } from '../core/fallback.js';
import { isAbsent } from '../core/missing.js';
import { signatureOf } from '../core/value-keys.js';

/**
 * Which values find a key. `strict` is as in a `Map`, and `property` as in `object[key]`. The other two are those of `lookup`: `group` compares
 * as groups do, but lets a bigint and the number that equals it find each other; `own property` finds nothing for a missing value or an object.
 */
export type KeyRules = 'strict' | 'property' | 'group' | 'own property';

/** The positions of some keys. It is plain data. */
export interface KeyIndex {
  readonly rules: KeyRules;
  /** How many keys there are, which is also the position of any other. */
  readonly size: number;
  /** The first few keys. */
  readonly firstKeys: readonly unknown[];
  /** Whether they are the indexes of a list. */
  readonly isList: boolean;
  /** Where the keys are integers that lie close together: the least, and the position of each from there up, unless it is the next. */
  readonly least: number;
  readonly positions?: Int32Array;
  /** For any other keys, a hash table. Each slot has a key's low and high word, its tag, and its position. */
  readonly slots?: Int32Array;
  /** The text of every key that is no number. Its slot has its hash, its length, and as a tag its offset plus 1. */
  readonly units?: Uint16Array;
  /** The types of its keys. */
  readonly types: ReadonlySet<string>;
  /** Numbers the keys that go by their identity. No worker can use an index that has any. */
  readonly identities: Map<unknown, number>;
}

/** The tags of the slots that hold a double and a 64-bit integer. */
export const NUMBER_TAG = -1;
/** See `NUMBER_TAG`. */
export const BIGINT_TAG = -2;
const FIRST_KEYS = 12;

/** The key in hand, as its slot has it. */
const words = /* @__PURE__ */ new Int32Array(2);
const asDouble = /* @__PURE__ */ new Float64Array(words.buffer);
const asLong = /* @__PURE__ */ new BigInt64Array(words.buffer);

/** The text that stands for a key that 64 bits do not hold; else `undefined`. */
function textFor(key: unknown, idOf: (item: unknown) => number | undefined): string | undefined {
  if (typeof key === 'string') return key;
  if (typeof key === 'number' || (typeof key === 'bigint' && BigInt.asIntN(64, key) === key)) return undefined;
  return key === undefined ? 'undefined' : signatureOf(key, idOf);
}

function hasText(units: Uint16Array, offset: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (units[offset + i] !== text.charCodeAt(i)) return false;
  return true;
}

/** Where a key's slot starts, or else the empty one that it would take. It leaves the key in `words`. */
function slotFor(slots: Int32Array, units: Uint16Array, key: unknown, text: string | undefined): number {
  if (text !== undefined) {
    let hash = 0;
    for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
    words[0] = hash;
    // The sign tells a string from the same text as another key's signature.
    words[1] = typeof key === 'string' ? text.length : ~text.length;
  } else if (typeof key === 'bigint') asLong[0] = key;
  else if (Number.isNaN(key)) asLong[0] = 0x7ff8n << 48n;
  else asDouble[0] = (key as number) + 0;
  const [low, high] = [words[0] as number, words[1] as number];
  const mixed = Math.imul(low, 0x9e3779b1) ^ high;
  const first = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> (Math.clz32(slots.length) + 3);
  for (let at = 4 * first; ; at = (at + 4) & (slots.length - 1)) {
    const tag = slots[at + 2] as number;
    if (tag === 0) return at;
    if (slots[at] !== low || slots[at + 1] !== high) continue;
    if (text === undefined ? tag === tagOf(key) : tag > 0 && hasText(units, tag - 1, text)) return at;
  }
}

const tagOf = (key: unknown): number => (typeof key === 'number' ? NUMBER_TAG : BIGINT_TAG);

/** A key in the one form that all which equal it have. A property whose name is a number's is kept as that number, for the kernels. */
function normalKey(rules: KeyRules, key: unknown): unknown {
  if (rules === 'group') return key ?? null;
  if (rules === 'strict' || typeof key === 'number') return key;
  const name = String(key);
  return String(Number(name)) === name ? Number(name) : name;
}

/** The positions of some keys by their distance from the least, if they are integers that lie close together. */
function directIndex(keys: readonly unknown[]): Pick<KeyIndex, 'least' | 'positions'> | undefined {
  let [least, greatest, areInTurn] = [Infinity, -Infinity, true];
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i] as number;
    if (typeof key !== 'number' || (key | 0) !== key || Math.abs(key) >= 2 ** 30) return undefined;
    least = Math.min(least, key + 0);
    greatest = Math.max(greatest, key);
    areInTurn &&= key === (keys[0] as number) + i;
  }
  if (areInTurn) return { least: keys.length === 0 ? 0 : least };
  // Up to here, filling it and copying it to workers takes less than hashing the keys would.
  if (greatest - least > Math.min(2 ** 16 + 128 * keys.length, 2 ** 22 + 8 * keys.length)) return undefined;
  const positions = new Int32Array(greatest - least + 2).fill(keys.length);
  for (let i = keys.length - 1; i >= 0; i--) positions[(keys[i] as number) - least] = i;
  return { least, positions };
}

/** The index of some keys, or of the items of a list of some length. Of equal keys, the first counts. */
export function indexOfKeys(rules: KeyRules, given: readonly unknown[] | number): KeyIndex {
  const isList = typeof given === 'number';
  const keys = isList ? [] : rules === 'strict' ? given : given.map((key) => normalKey(rules, key));
  const size = isList ? given : keys.length;
  const firstKeys = Array.from({ length: Math.min(size, FIRST_KEYS) }, (_, i) => (isList ? i : keys[i]));
  const [types, identities] = [new Set(['number']), new Map<unknown, number>()];
  const common = { rules, size, firstKeys, isList, types, identities };
  const direct = directIndex(keys);
  if (direct !== undefined) return { ...common, ...direct };
  const idOf = (item: unknown): number => identities.get(item) ?? identities.set(item, identities.size).size - 1;
  const texts = keys.map((key) => textFor(key, idOf));
  // Most searches of a small table are for keys that it lacks, which end sooner among many empty slots.
  const slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(size * (size < 1024 ? 16 : size < 16_384 ? 4 : 2))));
  const units = new Uint16Array(texts.reduce((sum, text = '') => sum + text.length, 0));
  types.clear();
  for (let position = 0, offset = 0; position < size; position++) {
    const [key, text] = [keys[position], texts[position]];
    const at = slotFor(slots, units, key, text);
    if (slots[at + 2] !== 0) continue;
    if (position === 0 || typeof key !== typeof keys[position - 1]) types.add(typeof key);
    slots[at] = words[0] as number;
    slots[at + 1] = words[1] as number;
    slots[at + 2] = text === undefined ? tagOf(key) : offset + 1;
    slots[at + 3] = position;
    for (let i = 0; text !== undefined && i < text.length; i++) units[offset++] = text.charCodeAt(i);
  }
  return { ...common, least: 0, slots, units };
}

function positionOfNormal({ size, least, positions, slots, units, identities }: KeyIndex, key: unknown): number {
  if (slots === undefined) {
    const distance = Number.isInteger(key) && (key as number) >= least ? (key as number) - least + 0 : Infinity;
    return positions ? (positions[distance] ?? size) : Math.min(distance, size);
  }
  const at = slotFor(
    slots,
    units as Uint16Array,
    key,
    textFor(key, (item) => identities.get(item)),
  );
  return slots[at + 2] === 0 ? size : (slots[at + 3] as number);
}

/** The number that equals a bigint, or the bigint that equals a number; `undefined` if there is none. */
function twinOf(value: unknown): unknown {
  if (typeof value === 'number') return Number.isInteger(value) ? BigInt(value) : undefined;
  return typeof value === 'bigint' && Number.isFinite(Number(value)) && BigInt(Number(value)) === value
    ? Number(value)
    : undefined;
}

/** The position of a key. Under the rules of `property`, it throws a `Fallback` where JavaScript might find something that the table inherits. */
export function positionIn(index: KeyIndex, key: unknown): number {
  const { rules, size, types } = index;
  const isObject = Object(key) === key || typeof key === 'symbol';
  if (rules === 'property' && isObject) throw new Fallback('An object is taken for the name of a property.');
  if (rules === 'own property' ? isObject || isAbsent(key) : rules === 'strict' && isObject) return size;
  const normal = normalKey(rules, key);
  const position = positionOfNormal(index, normal);
  if (position < size) return position;
  if (rules === 'property' && typeof key === 'string' && typeof normal === 'string' && (index.isList || key in {}))
    throw new Fallback('A table may inherit the property that is read.');
  const twin = rules === 'group' && types.has(typeof key === 'number' ? 'bigint' : 'number') ? twinOf(key) : undefined;
  return twin === undefined ? size : positionOfNormal(index, twin);
}
