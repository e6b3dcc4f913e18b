import { type ByteReader, type ByteWriter, corrupt } from './bytes.js';
import { failure, show } from './errors.js';
import { fineDate, fineTimeOf } from './fine-times.js';
import { isDate } from './kinds.js';

/** Writes a container as bytes and reads it back. */
export interface Codec<A> {
  write(out: ByteWriter, value: A): void;
  read(input: ByteReader): A;
}

/** A length, then that many items. */
export function listOf<A>(item: Codec<A>): Codec<A[]> {
  return {
    write(out, items) {
      out.count(items.length);
      for (const value of items) item.write(out, value);
    },
    read: (input) => Array.from({ length: input.length() }, () => item.read(input)),
  };
}

/** Whether `value` is an object literal of any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** How deep plain values and plans may nest. */
export const MAX_DEPTH = 200;

const TAG = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  number: 4,
  bigint: 5,
  string: 6,
  array: 7,
  object: 8,
  date: 9,
} as const;

function writeValue(out: ByteWriter, value: unknown, depth: number): void {
  if (depth > MAX_DEPTH)
    throw failure(RangeError, 'LIMIT', `A value nests more than ${MAX_DEPTH} deep, or holds itself. Flatten it.`);
  if (value === undefined || value === null || typeof value === 'boolean') out.byte(TAG[`${value}`]);
  else if (typeof value === 'number') {
    out.byte(TAG.number);
    out.double(value);
  } else if (typeof value === 'bigint') {
    out.byte(TAG.bigint);
    out.bigint(value);
  } else if (typeof value === 'string') {
    out.byte(TAG.string);
    out.string(value);
  } else if (Array.isArray(value)) {
    out.byte(TAG.array);
    out.count(value.length);
    for (const item of value) writeValue(out, item, depth + 1);
  } else if (isPlainObject(value)) {
    const entries = Object.entries(value);
    out.byte(TAG.object);
    out.count(entries.length);
    for (const [name, item] of entries) {
      out.string(name);
      writeValue(out, item, depth + 1);
    }
  } else if (isDate(value)) {
    out.byte(TAG.date);
    out.double(fineTimeOf(value));
  } else {
    const cure = 'Map it to numbers, bigints, strings, booleans, dates, arrays and plain objects first.';
    throw failure(
      TypeError,
      'NOT_PORTABLE',
      `A record holds only plain values, and ${show(value)} is not one. ${cure}`,
    );
  }
}

function readValue(input: ByteReader, depth: number): unknown {
  if (depth > MAX_DEPTH) throw corrupt('a value nests too deep');
  const tag = input.byte();
  if (tag <= TAG.true) return [undefined, null, false, true][tag];
  if (tag === TAG.number) return input.double();
  if (tag === TAG.bigint) return input.bigint();
  if (tag === TAG.string) return input.string();
  if (tag === TAG.date) {
    const time = input.double();
    return time % 1 ? fineDate(time) : new Date(time);
  }
  if (tag !== TAG.array && tag !== TAG.object) throw corrupt(`a value has the unknown tag ${tag}`);
  const items: unknown[] = [];
  for (let left = input.length(); left > 0; left--) {
    items.push(tag === TAG.array ? readValue(input, depth + 1) : [input.string(), readValue(input, depth + 1)]);
  }
  return tag === TAG.array ? items : Object.fromEntries(items as [string, unknown][]);
}

/** An element, a key or a user's container: attached where that is possible, else written as a plain value. */
export const anyValue: Codec<unknown> = {
  write(out, value) {
    if (out.attachments) out.count(out.attachments.push(value) - 1);
    else writeValue(out, value, 0);
  },
  read: (input) => (input.attachments ? input.attachments[input.count()] : readValue(input, 0)),
};
