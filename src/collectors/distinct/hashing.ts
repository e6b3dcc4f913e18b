// The hash of HyperLogLog, in JavaScript and on the kernels. It is part of the record format.
// A value is first made into two 32-bit words. Those are stirred into a mark: a register's number times 64, plus a run of zeros.

import { Fallback } from '../../core/fallback.js';
import { isDate } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { Lane } from '../../memory/storage.js';
import { asDoubles } from '../../operands/conversions.js';
import { entriesIn, MappedEntries } from '../../operands/mapped-entries.js';
import type { Operand } from '../../operands/operand.js';
import { onAsciiBytes } from '../../operands/text-search.js';
import type { Rows } from '../../runtime/rows.js';
import { type Machine, TILE } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';

const SEEDS = { number: 0x9e3779b9, bigint: 0x3c6ef372, date: 0x6ed9eba1, other: 0x5a827999, list: 0x2545f491 };
const LIST_FACTOR = 0x01000193;
const DEEPEST_LIST = 200;

function mix(x: number): number {
  const first = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** The two halves of the hash that was computed last. */
const hash = new Int32Array(2);
const bits = new DataView(new ArrayBuffer(8));

function stir(low: number, upper: number, seed: number): true {
  const high = mix((upper + seed) | 0);
  hash[0] = mix(low ^ high);
  hash[1] = mix(((hash[0] as number) + high) | 0);
  return true;
}

function hashDouble(value: number, seed: number): true {
  if (Number.isNaN(value)) bits.setBigInt64(0, 0x7ff8000000000000n);
  else bits.setFloat64(0, value + 0);
  return stir(bits.getInt32(4), bits.getInt32(0), seed);
}

/** Each half of a list's words is a polynomial in its items' digests. */
function hashList(items: readonly unknown[], depth: number): boolean {
  let [low, upper] = [1, 1];
  for (const item of items) {
    if (!digest(item, depth + 1)) return false;
    low = (Math.imul(low, LIST_FACTOR) + (hash[0] as number)) | 0;
    upper = (Math.imul(upper, LIST_FACTOR) + (hash[1] as number)) | 0;
  }
  return stir(low, upper, SEEDS.list);
}

/** Sets `hash` for a value that is not missing, and says whether it has one. */
function hashValue(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return hashDouble(value, SEEDS.number);
  if (isDate(value)) return hashDouble(value.getTime(), SEEDS.date);
  if (typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 64n) {
    bits.setBigInt64(0, value);
    return stir(bits.getInt32(4), bits.getInt32(0), SEEDS.bigint);
  }
  if (Array.isArray(value)) return depth < DEEPEST_LIST && hashList(value, depth);
  if (!['string', 'boolean', 'bigint'].includes(typeof value)) return false;
  const text = String(value);
  let low = text.length;
  let high = (typeof value).charCodeAt(1);
  for (let i = 0; i < text.length; i++) {
    low = mix(low ^ text.charCodeAt(i));
    high = (Math.imul(high, 0x01000193) + low) | 0;
  }
  return stir(low, high, SEEDS.other);
}

/** Sets `hash` to an item's digest. Each half has 31 bits, because `MappedEntries` reserves the most negative words. A missing item's digest is 0. */
function digest(item: unknown, depth: number): boolean {
  if (isAbsent(item)) hash.fill(0);
  else if (hashValue(item, depth)) hash.set([(hash[0] as number) >>> 1, (hash[1] as number) >>> 1]);
  else return false;
  return true;
}

/** A value's mark; 0 if it is missing, and `undefined` if it has no hash. */
export function markOf(value: unknown): number | undefined {
  if (isAbsent(value)) return 0;
  if (!hashValue(value, 0)) return undefined;
  const second = (hash[1] as number) | (1 << 31);
  return (((hash[0] as number) >>> 18) << 6) | (32 - Math.clz32(second & -second));
}

/** A kernel that writes a word for each of some 64-bit values. */
type Hashing = (machine: Machine, data: number, count: number, seed: number, words: number) => void;

/** The function that gives the address of a word for each row. `ofValue` is the same in JavaScript, for the entries of a dictionary. */
function wordsOf(
  values: Operand,
  kernel: Hashing,
  ofValue: (value: unknown) => number | undefined,
): (rows: Rows) => number {
  if (values.dictionary) {
    values.work.facts.hasChecks ||= values.dictionary.holds === undefined;
    const orRefusal = (value: unknown): number => {
      const word = ofValue(value);
      if (word === undefined) throw new Fallback('A value has no hash.');
      return word;
    };
    const ofAscii = onAsciiBytes(values, ({ machine, size, bytes, offsets }, first, words) => {
      const data = machine.scratch(8 * TILE);
      for (let code = first; code < size; code += TILE) {
        const count = Math.min(TILE, size - code);
        statisticsKernels(machine).textWords(bytes, offsets + 4 * code, count, 'string'.charCodeAt(1), data);
        kernel(machine, data, count, SEEDS.other, words + 4 * code);
      }
    });
    const type = { lane: Lane.I32, big: false, nullable: false };
    const words = new MappedEntries(entriesIn(values), orRefusal, type, ofAscii);
    return (rows) => rows.vector(words).address;
  }
  if (values.big && values.lane !== Lane.I64 && values.lane !== Lane.U64)
    throw new Fallback('Narrow numbers are given as bigints, which hash otherwise.');
  return (rows) => {
    const { machine, count } = rows;
    const words = machine.scratch(8 * count);
    if (values.big) kernel(machine, rows.vector(values).address, count, SEEDS.bigint, words);
    else {
      machine.kernels.canonicalDoubles(rows.vector(asDoubles(values)).address, count, false, words);
      kernel(machine, words, count, values.dates ? SEEDS.date : SEEDS.number, words);
    }
    return words;
  };
}

/** A function that gives the address of the marks of some rows that have a value. */
export function marking(values: Operand): (rows: Rows) => number {
  return wordsOf(values, (machine, ...args) => statisticsKernels(machine).distinctMarks(...args), markOf);
}

/** The same for the lists that some operands give together. */
export function markingLists(items: readonly Operand[]): (rows: Rows) => number {
  const halfOf = (item: Operand, half: number): ((rows: Rows) => number) =>
    wordsOf(
      item,
      (machine, ...args) => statisticsKernels(machine).digestHalves(half === 1, ...args),
      (value) => (digest(value, 1) ? hash[half] : undefined),
    );
  const digests = items.map((item) => [item, halfOf(item, 0), halfOf(item, 1)] as const);
  return (rows) => {
    const { machine, count } = rows;
    const [kernels, lists] = [statisticsKernels(machine), machine.scratch(8 * count)];
    for (const [i, [item, lows, highs]] of digests.entries())
      kernels.appendDigests(lows(rows), highs(rows), rows.vector(item).present, count, i === 0, lists);
    kernels.distinctMarks(lists, count, SEEDS.list, lists);
    return lists;
  };
}
