import { failure } from '../core/errors.js';
import { laterParameterIn, textOf, treeOf } from '../core/function-tree.js';

/** Throws if a function that is given one element uses a second parameter, which would always be `undefined`. */
export function requireOneParameter(compute: { readonly length: number }, role: string): void {
  // A function's length stops at its first parameter with a default.
  const tree = compute.length < 2 ? undefined : treeOf(textOf(compute));
  const used = tree && laterParameterIn(tree);
  if (used === undefined) return;
  throw failure(
    TypeError,
    'ARGUMENT',
    `The function that is ${role} uses its parameter ${used}, but is given only the element, and no index. Give a function of one parameter; for positions, stream Stream.range(0, length).`,
  );
}
