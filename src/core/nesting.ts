import { failure } from './errors.js';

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

/**
 * The parts of a chain, in order, with those of each part that `open` opens in its place. It takes no stack, however
 * long the chain is.
 */
export function linksOf<Part>(parts: readonly Part[], open: (part: Part) => readonly Part[] | undefined): Part[] {
  const links: Part[] = [];
  // A part that comes again cannot change what its first turn decided.
  const opened = new Set<Part>();
  for (const pending = [...parts].reverse(); pending.length > 0; ) {
    const part = pending.pop() as Part;
    const inner = open(part);
    if (inner === undefined) links.push(part);
    else if (!opened.has(part)) {
      opened.add(part);
      for (let i = inner.length - 1; i >= 0; i--) pending.push(inner[i] as Part);
    }
  }
  return links;
}
