import { failure, show } from './errors.js';

/** The error for an argument of the wrong type. `role` reads as in "the mapper of map". */
export function wrongType(role: string, expected: string, value: unknown): Error {
  return failure(TypeError, 'ARGUMENT', `Expected ${expected} as ${role}, but got ${show(value)}.`);
}

/** Throws unless `value` is a function. */
export function requireFunction(value: unknown, role: string): void {
  if (typeof value !== 'function') throw wrongType(role, 'a function', value);
}

/** Throws unless `value` is a number that `accepts` lets through. */
export function requireNumber(
  value: unknown,
  role: string,
  expected: string,
  accepts: (value: number) => boolean,
): asserts value is number {
  if (typeof value !== 'number') throw wrongType(role, expected, value);
  if (!accepts(value))
    throw failure(RangeError, 'ARGUMENT', `Expected ${expected} as ${role}, but got ${show(value)}.`);
}

/** Throws unless `value` is a whole number within the limits. */
export function requireCount(
  value: unknown,
  role: string,
  least = 0,
  most = Number.MAX_SAFE_INTEGER,
): asserts value is number {
  const isCount = (count: number): boolean => Number.isInteger(count) && count >= least && count <= most;
  // Each Decimal is checked here, and the message takes longer to make than the rest of it.
  if (isCount(value as number)) return;
  const expected =
    most === Number.MAX_SAFE_INTEGER ? `a whole number from ${least} up` : `a whole number from ${least} to ${most}`;
  requireNumber(value, role, expected, isCount);
}

/** Throws unless `value` is one of some words. */
export function requireOneOf(value: unknown, role: string, words: readonly string[]): void {
  if (words.includes(value as string)) return;
  const message = `Expected one of ${words.map((word) => `'${word}'`).join(', ')} as ${role}, but got ${show(value)}.`;
  throw failure(typeof value === 'string' ? RangeError : TypeError, 'ARGUMENT', message);
}

/** Throws unless `value` is an object that has no key but those `known`. */
export function requireOptions(value: unknown, owner: string, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null) throw wrongType(`the options of ${owner}`, 'an object', value);
  for (const key of Object.keys(value)) {
    if (known.includes(key)) continue;
    throw failure(TypeError, 'ARGUMENT', `${owner} has no option ${show(key)}. It takes ${known.join(', ')}.`);
  }
}

/** Whether `for...of` can read `value`. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Partial<Iterable<unknown>> | undefined)?.[Symbol.iterator] === 'function';
}

/** Whether a value is an async iterable or a web stream, which in some browsers is not one. */
export function isAsyncSource(value: unknown): value is AsyncIterable<unknown> | ReadableStream<unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    (Symbol.asyncIterator in value || typeof (value as ReadableStream).getReader === 'function')
  );
}

/** An optional selector and the options after it, which may take its place. */
export function selectorAndOptions<Options extends object>(
  owner: string,
  known: readonly string[],
  first: unknown,
  second: unknown,
): [selector: unknown, options: Partial<Options>] {
  const isOptions = typeof first === 'object' && first !== null;
  if (isOptions && second !== undefined)
    throw wrongType(`the selector of ${owner}`, 'a field name or a function', first);
  const [selector, options = {}] = isOptions ? [undefined, first] : [first, second];
  requireOptions(options, owner, known);
  return [selector, options as Partial<Options>];
}

/** Whether the last arguments are the position and the list that an array's `map` or `reduce` adds to an item. */
function endsAsCallback(args: readonly unknown[]): boolean {
  const [item, position, list] = args.slice(-3);
  return typeof position === 'number' && Array.isArray(list) && position in list && Object.is(list[position], item);
}

/** The arguments of a function that takes at most so many. It may still be an array's callback, as in `names.map(mean)`. */
export function argumentsOf(name: string, most: number, args: unknown[]): unknown[] {
  if (args.length > 2 && endsAsCallback(args)) args.length -= 2;
  for (let i = most; i < args.length; i++) {
    if (args[i] === undefined) continue;
    const takes = most === 0 ? 'no argument' : `at most ${most} ${most === 1 ? 'argument' : 'arguments'}`;
    throw failure(TypeError, 'ARGUMENT', `${name} takes ${takes}, but also got ${show(args[i])}. Leave that out.`);
  }
  return args;
}

/** The same function, which refuses more than `most` arguments. */
export function taking<Factory>(most: number, name: string, factory: Factory): Factory {
  function checked(this: unknown, ...args: unknown[]): unknown {
    return (factory as (...args: unknown[]) => unknown).apply(this, argumentsOf(name, most, args));
  }
  return Object.defineProperty(checked, 'name', { value: name }) as Factory;
}

/** Has each of some methods refuse more arguments than its number, as `taking` does. */
export function limitArguments<Owner extends object>(owner: Owner, most: { [Name in keyof Owner]?: number }): Owner {
  for (const name of Object.keys(most) as (keyof Owner & string)[])
    owner[name] = taking(most[name] as number, name, owner[name]);
  return owner;
}
