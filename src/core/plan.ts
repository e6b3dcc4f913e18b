/**
 * How the library built a collector, selector, predicate or comparator: calling `factory` with
 * `args` builds one that computes the same state. That is how they reach other threads and machines.
 */
export interface Plan {
  readonly factory: string;
  readonly args: readonly unknown[];
  /** The fields that it reads from an element. */
  readonly fields: readonly string[];
}

const plans = new WeakMap<object, Plan>();

/** Records the plan of a function that the library built. */
export function withPlan<F extends object>(
  built: F,
  factory: string,
  args: readonly unknown[],
  fields: readonly string[],
): F {
  plans.set(built, { factory, args, fields });
  return built;
}

/** The plan of a function, if the library built it. */
export function planOf(built: unknown): Plan | undefined {
  return typeof built === 'function' ? plans.get(built) : undefined;
}

/** The fields that these selectors, predicates or comparators are known to read. */
export function fieldsOf(...readers: readonly unknown[]): readonly string[] {
  const fields: string[] = [];
  for (const reader of readers) {
    if (typeof reader === 'string') fields.push(reader);
    else fields.push(...(planOf(reader)?.fields ?? []));
  }
  return fields;
}
