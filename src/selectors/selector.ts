import { wrongType } from '../core/arguments.js';
import type { Missing } from '../core/missing.js';
import type { Decimal } from '../exact/decimal.js';
import { namedValueOf } from './named-values.js';
import { requireOneParameter } from './parameters.js';

/** `T`, but no place to infer it from. Unlike `NoInfer`, it leaves no trace in the types of nested calls. */
export type Given<T> = [T][T extends unknown ? 0 : never];

/** Makes a parameter take nothing unless `T` was inferred, so that a fallback overload does not let a wrong field name through. */
export type IfKnown<T> = unknown extends T ? never : unknown;

/** What the numeric collectors take. A `Decimal` counts as its nearest number. */
export type Numeric = number | bigint | Decimal | Missing;

/** The fields of `T` that hold a `V`; any name where the type of the field or of `T` is not known. */
export type Field<T, V = unknown> = unknown extends T
  ? string
  : [T] extends [object | Missing]
    ? FieldHolding<NonNullable<T>, V>
    : never;

// Mapping over `keyof T` itself would turn an array into an array, whose methods would pass for selectors.
type FieldHolding<T, V> = {
  [K in keyof T & string]: unknown extends T[K] ? K : T[K] extends V ? K : never;
}[keyof T & string];

/** Picks a `V` from a `T`: a field name, a function, or `identity`. */
export type Selector<T, V = unknown> = Given<Field<T, V>> | ((element: T) => V);

/**
 * A selector among several, from which `T` cannot be inferred. Away from any stream `T` is unknown, so a function may name a narrower
 * type, as a method may. The collector must then take `T & TakenBy<Selectors>`.
 */
export type LooseSelector<T, V = unknown> = Given<Field<T, V>> | { pick(element: T): V }['pick'];

/** The elements that all the functions among some selectors take. */
export type TakenBy<S> = (
  S extends Identity
    ? never
    : S extends (element: infer T) => unknown
      ? (element: T) => void
      : never
) extends infer Takers
  ? [Takers] extends [(element: infer T) => void]
    ? T
    : unknown
  : never;

/** The type of `identity`. */
export interface Identity {
  <T>(element: T): T;
  /** Not for calling. TypeScript infers from the last signature, and would take the first as one of `unknown` elements. */
  (): Itself;
  /** Never set. It keeps `identity` from being taken for a `Computing`. */
  readonly isIdentity?: true;
}

/** Any function but `identity`. As a parameter it tells a formula the type of the elements, which a type variable cannot. */
export type Computing<T, V> = ((element: T) => V) & { readonly isIdentity?: never };

/** Stands for the type of the element, whatever that is. */
export interface Itself {
  readonly isTheElement: true;
}

/** The type of what the selector `S` picks from a `T`. */
export type Selected<T, S> = S extends string
  ? S extends keyof NonNullable<T>
    ? NonNullable<T>[S] | (T extends Missing ? undefined : never)
    : unknown
  : S extends Identity
    ? T
    : S extends (element: never) => infer V
      ? V
      : never;

/** A selector whose result matters to the types: the field `F`, or a function that gives a `V`. */
export type Picker<T, F extends string, V, Allowed = unknown> =
  (F extends Given<Field<T, Allowed>> ? F : Given<Field<T, Allowed>>) | ((element: T) => V);

/** The type of what a `Picker` picks. */
export type Picked<T, F extends string, V> = string extends F ? (V extends Itself ? T : V) : Selected<T, F>;

/** A selector once its types are checked. */
export type AnySelector = string | ((element: never) => unknown);

/** A function of one element. */
export type Reader<V = unknown> = (element: unknown) => V;

/** The element itself, as a selector that the kernels understand. */
export const identity: Identity = ((element: unknown) => element) as Identity;

/** A selector as a function. `role` names the argument in the error for anything else. */
export function readerOf(selector: unknown, role: string): Reader {
  if (typeof selector === 'function') {
    if (role !== '') requireOneParameter(selector, role);
    return selector as Reader;
  }
  if (typeof selector !== 'string') throw wrongType(role, 'a field name or a function', selector);
  return (element) =>
    namedValueOf(element, selector)?.value ?? (element as Record<string, unknown> | Missing)?.[selector];
}

/** How a message says where a value came from. */
export function originOf(selector: AnySelector): string {
  if (typeof selector === 'string') return `field '${selector}' holds`;
  return selector === identity ? 'the element is' : 'the selector gives';
}
