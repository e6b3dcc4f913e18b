import { failure } from './errors.js';

/** Calling `factory` with `args` builds a like collector, selector, predicate or comparator. */
export interface Call {
  readonly factory: string;
  readonly args: readonly unknown[];
}

/**
 * A field that is read from elements: its name, or that in a box if the source need not have it. A user's function
 * stands among them at its turn, as it may write the fields that are read after it.
 */
export type FieldUse = string | { readonly optional: string } | { readonly calls: (element: unknown) => unknown };

/** How the library built a function. That is how it reaches the kernels, other threads and other machines. */
export interface Plan extends Call {
  /** The fields that it reads from an element. */
  readonly fields: readonly FieldUse[];
  /** How deep it nests, where a chain counts once. */
  readonly depth: number;
  /** How deep it nests as it was written. */
  readonly height: number;
}

/** How deep predicates, selectors, comparators, collectors and a stream's operations may nest. */
const MAX_NESTING = 500;

/** Gives `depth`, unless it is past the limit. */
export function requireDepth(depth: number): number {
  if (depth <= MAX_NESTING) return depth;
  throw failure(
    RangeError,
    'LIMIT',
    `Collectors, selectors, predicates and a stream's operations may nest ${MAX_NESTING} deep, and this is deeper. Use one function or one list in place of the levels.`,
  );
}

/** The factories for which `f(f(a, b), c)` is `f(a, b, c)`, so that a chain of any length is one level. */
const CHAINING = ['and', 'or', 'chaining'];

const plans = new WeakMap<object, Plan>();

/** Records the plan of a function that the library built. */
export function withPlan<F extends object>(
  built: F,
  factory: string,
  args: readonly unknown[],
  fields: readonly FieldUse[],
): F {
  let depth = 1;
  let height = 1;
  for (const arg of args) {
    const part = planOf(arg);
    if (part === undefined) continue;
    depth = Math.max(depth, part.depth + Number(part.factory !== factory || !CHAINING.includes(factory)));
    height = Math.max(height, part.height + 1);
  }
  plans.set(built, { factory, args, fields, depth: requireDepth(depth), height });
  return built;
}

/** The plan of a function, if the library built it. */
export function planOf(built: unknown): Plan | undefined {
  return typeof built === 'function' ? plans.get(built) : undefined;
}

/** The arguments of a call, with those of a chain of like calls in their place. It takes no stack, however long that is. */
export function linksOf({ factory, args }: Call): readonly unknown[] {
  if (!CHAINING.includes(factory)) return args;
  const links: unknown[] = [];
  // A part that comes again cannot change what its first turn decided.
  const opened = new Set<Plan>();
  for (const pending = [...args].reverse(); pending.length > 0; ) {
    const part = pending.pop();
    const plan = planOf(part);
    if (plan?.factory !== factory) links.push(part);
    else if (!opened.has(plan)) {
      opened.add(plan);
      for (let i = plan.args.length - 1; i >= 0; i--) pending.push(plan.args[i]);
    }
  }
  return links;
}

/** The fields in either list. A long chain reads few, so repeats are left out. */
export function unite(first: readonly FieldUse[], second: readonly FieldUse[]): readonly FieldUse[] {
  if (first.length === 0) return second;
  if (second.length > 8) return [...new Set([...first, ...second])];
  const more = second.filter((field) => !first.includes(field));
  return more.length === 0 ? first : first.concat(more);
}

function fieldsOfOne(reader: unknown): readonly FieldUse[] {
  if (typeof reader !== 'function') return typeof reader === 'string' ? [reader] : [];
  return planOf(reader)?.fields ?? [{ calls: reader as (element: unknown) => unknown }];
}

/** The fields that these selectors, predicates or comparators are known to read. */
export function fieldsOf(...readers: readonly unknown[]): readonly FieldUse[] {
  let fields: readonly FieldUse[] = [];
  for (const reader of readers) fields = unite(fields, fieldsOfOne(reader));
  return fields;
}

/** The field that a selector does no more than read, if there is one. */
export function fieldNamedBy(selector: unknown): string | undefined {
  const plan = planOf(selector);
  const name = plan?.factory === 'field' ? plan.args[0] : selector;
  return typeof name === 'string' ? name : undefined;
}

/** As `fieldsOf`, for a reader that takes a field that the source lacks as missing. */
export function optionalFieldsOf(...readers: readonly unknown[]): readonly FieldUse[] {
  return readers.flatMap((reader) => {
    const name = fieldNamedBy(reader);
    return name === undefined ? fieldsOfOne(reader) : [{ optional: name }];
  });
}

/** The names of some fields, whether or not the source must have them. */
export function namesAmong(fields: readonly FieldUse[]): string[] {
  return fields.flatMap((field) => (typeof field === 'string' ? field : 'optional' in field ? field.optional : []));
}

/** The names of those fields that some element must have, from its source or from a function that writes to it. */
export function expectedAmong(fields: readonly FieldUse[]): string[] {
  return fields.filter((field) => typeof field === 'string');
}
