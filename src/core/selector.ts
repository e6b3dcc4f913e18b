import { wrongType } from './arguments.js';
import { withPlan } from './plan.js';

/** A missing value. */
export type Missing = null | undefined;

/** What the numeric collectors take. */
export type Numeric = number | bigint | Missing;

/** The fields of `T` that hold a `V`; any name where the type of the field or of `T` is not known. */
export type Field<T, V = unknown> = unknown extends T
  ? string
  : [T] extends [object | Missing]
    ? FieldHolding<NonNullable<T>, V>
    : never;

type FieldHolding<T, V> = { [K in keyof T]-?: unknown extends T[K] ? K : T[K] extends V ? K : never }[keyof T] & string;

/** Picks a `V` from a `T`: a field name, a function, or `identity`. */
export type Selector<T, V = unknown> = Field<T, V> | ((element: T) => V);

/** The type of `identity`. */
export interface Identity {
  <T>(element: T): T;
  /** Tells it from other generic functions, in types alone. */
  readonly isIdentity?: true;
}

/** The type of what the selector `S` picks from a `T`. */
export type Selected<T, S> = S extends string
  ? S extends keyof NonNullable<T>
    ? NonNullable<T>[S] | (T extends Missing ? undefined : never)
    : unknown
  : 'isIdentity' extends keyof S
    ? T
    : S extends (element: never) => infer V
      ? V
      : never;

/** A selector once its types are checked. */
export type AnySelector = string | ((element: never) => unknown);

/** A function of one element. */
export type Reader<V = unknown> = (element: unknown) => V;

/** The element itself, as a selector that the kernels understand. */
export const identity: Identity = /* @__PURE__ */ withPlan(<T>(element: T): T => element, 'identity', [], []);

/** Whether `value` is `null` or `undefined`. */
export function isAbsent(value: unknown): value is Missing {
  return value === undefined || value === null;
}

/** Whether `value` could be a selector. */
export function isSelector(value: unknown): value is AnySelector {
  return typeof value === 'string' || typeof value === 'function';
}

/** A selector as a function. `role` names the argument in the error for anything else. */
export function readerOf(selector: unknown, role: string): Reader {
  if (typeof selector === 'function') return selector as Reader;
  if (typeof selector !== 'string') throw wrongType(role, 'a field name or a function', selector);
  return (element) => (element as Record<string, unknown> | Missing)?.[selector];
}

/** How a message says where a value came from. */
export function originOf(selector: AnySelector): string {
  if (typeof selector === 'string') return `field '${selector}' holds`;
  return selector === identity ? 'the element is' : 'the selector gives';
}
