import { unknownField } from '../columns/frame.js';
import { requireOneOf, wrongType } from '../core/arguments.js';
import { isPlainObject } from '../core/codec.js';
import { failure, reworded, show } from '../core/errors.js';
import type { FetchOptions } from './http/endpoint.js';

/** A checked copy of an option that lists some text. */
export function checkedTexts(list: unknown, role: string, least: number): string[] | undefined {
  if (list === undefined) return undefined;
  if (!Array.isArray(list)) throw wrongType(role, 'an array', list);
  if (list.length < least) throw wrongType(role, 'at least one name', list);
  if (list.some((item) => typeof item !== 'string')) throw wrongType(role, 'an array of strings', list);
  return [...list];
}

/** A checked copy of the option `types`. */
export function checkedTypes<Type extends string>(
  types: unknown,
  owner: string,
  known: readonly Type[],
): Record<string, Type> {
  if (types === undefined) return {};
  if (!isPlainObject(types)) throw wrongType(`the types of ${owner}`, `an object such as { id: '${known[0]}' }`, types);
  const entries = Object.entries(types).filter(([, type]) => type !== undefined);
  for (const [name, type] of entries) requireOneOf(type, `the type of '${name}' in ${owner}`, known);
  return Object.fromEntries(entries) as Record<string, Type>;
}

/** Throws unless the option `encoding` is absent, or a label that `TextDecoder` knows. */
export function requireEncoding(label: unknown, owner: string): void {
  try {
    if (label !== undefined) new TextDecoder(label as string);
  } catch (cause) {
    const message = `Expected a label such as 'windows-1252' as the encoding of ${owner}, but got ${show(label)}.`;
    throw failure(RangeError, 'ARGUMENT', message, { cause });
  }
}

/** The option that declares the type of a column, or of several, as code. */
export function typesOption(names: string | readonly string[], type: string): string {
  const entries = [names]
    .flat()
    .map((name) => `${/^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name)}: '${type}'`);
  return `types: { ${entries.join(', ')} }`;
}

/** A checked copy of the option `requestInit`. Its errors show no value, as a header may be a secret. */
export function checkedRequestInit(given: unknown, owner: string): FetchOptions {
  if (given === undefined) return {};
  const refuse = (expected: string): Error =>
    failure(TypeError, 'ARGUMENT', `Expected ${expected} the requestInit of ${owner}.`);
  if (typeof given !== 'object' || given === null) throw refuse('an object such as { headers: { … } } as');
  try {
    return { ...given, headers: new Headers((given as FetchOptions).headers) };
  } catch {
    throw refuse('valid names, and values with no line break, among the headers in');
  }
}

/** The error for a field that some files lack. A name with a dot may have been meant as a field within one. */
export function unknownColumn(name: string, names: readonly string[]): Error {
  const [error, path] = [unknownField(name, names), name.split('.')];
  if (path.length === 1 || !names.includes(path[0] as string)) return error;
  return reworded(
    error,
    `${error.message} For a field within a field, write field(${path.map((part) => `'${part}'`).join(', ')}).`,
  );
}
