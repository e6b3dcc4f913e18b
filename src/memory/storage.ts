import { wrongType } from '../core/arguments.js';

/** The typed arrays whose elements are numbers. */
export type NumberArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** The typed arrays whose elements are bigints. */
export type BigIntArray = BigInt64Array | BigUint64Array;

/** Any typed array. */
export type TypedArray = NumberArray | BigIntArray;

/** The types that kernels compute on, numbered as in assembly/lanes.ts. */
export const Lane = { I32: 0, I64: 1, U64: 2, F64: 3 } as const;
/** One of the types that kernels compute on. */
export type Lane = (typeof Lane)[keyof typeof Lane];

/** Bounds on some numbers, none of which is NaN. */
export interface NumberRange {
  readonly least: number;
  readonly greatest: number;
  readonly isWhole: boolean;
  readonly hasMinusZero?: boolean;
}

/** A kind of typed array. */
export interface Storage {
  readonly name: string;
  readonly array: {
    new (length: number): TypedArray;
    new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
  };
  readonly bytes: number;
  /** Its number in assembly/lanes.ts. */
  readonly code: number;
  /** What it is widened to. */
  readonly lane: Lane;
  /** Whether its elements are bigints. */
  readonly big: boolean;
  /** Given if they are integers that numbers hold. */
  readonly range: NumberRange | undefined;
}

const STORAGES = new Map<string, Storage>();

function define(array: { name: string; BYTES_PER_ELEMENT: number }, code: number, lane: Lane): Storage {
  const { name, BYTES_PER_ELEMENT: bytes } = array;
  const [big, least] = [name.startsWith('Big'), name.startsWith('Int') ? -(2 ** (8 * bytes - 1)) : 0];
  const range = big || lane === Lane.F64 ? undefined : { least, greatest: least + 2 ** (8 * bytes) - 1, isWhole: true };
  const storage = { name, array: array as unknown as Storage['array'], bytes, code, lane, big, range };
  STORAGES.set(name, storage);
  return storage;
}

/** `Int32Array`, which also holds dictionary codes. */
export const INT32: Storage = define(Int32Array, 0, Lane.I32);
/** `BigInt64Array`. */
export const INT64: Storage = define(BigInt64Array, 1, Lane.I64);
/** `BigUint64Array`. */
export const UINT64: Storage = define(BigUint64Array, 2, Lane.U64);
/** `Float64Array`. */
export const FLOAT64: Storage = define(Float64Array, 3, Lane.F64);
/** The storage that holds each lane's values as they are. */
export const LANE_STORAGES: readonly Storage[] = [INT32, INT64, UINT64, FLOAT64];
/** `Uint8Array`, which also holds masks. */
export const UINT8: Storage = define(Uint8Array, 5, Lane.I32);
define(Int8Array, 4, Lane.I32);
define(Uint8ClampedArray, 5, Lane.I32);
define(Int16Array, 6, Lane.I32);
define(Uint16Array, 7, Lane.I32);
/** `Uint32Array`. */
export const UINT32: Storage = define(Uint32Array, 8, Lane.I64);
/** `Float32Array`. */
export const FLOAT32: Storage = define(Float32Array, 9, Lane.F64);

/** The storage of this name, if there is one. */
export function storageNamed(name: string | undefined): Storage | undefined {
  return STORAGES.get(name as string);
}

// This getter reads an internal slot, so it knows the arrays of every realm and no impostor.
const readTag = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Int8Array.prototype), Symbol.toStringTag)?.get;

/** The name of the kind of typed array that `value` is, if it is one. */
export function typedArrayName(value: unknown): string | undefined {
  return readTag?.call(value) as string | undefined;
}

/** The storage of a typed array's constructor. `role` names the argument in the error for anything else. */
export function storageMadeBy(kind: unknown, role: string): Storage {
  const isKind = typeof kind === 'function' && 'BYTES_PER_ELEMENT' in kind;
  const storage = isKind ? storageNamed(typedArrayName(new (kind as unknown as Storage['array'])(0))) : undefined;
  if (storage === undefined) throw wrongType(role, 'a typed array constructor such as Float64Array', kind);
  return storage;
}

/** Copies `values` into `target`, whose kind holds them, from position `at`. */
export function copyInto(target: TypedArray, values: TypedArray, at: number): void {
  (target as Float64Array).set(values as Float64Array, at);
}
