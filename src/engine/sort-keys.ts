import type { SortKey } from '../core/comparators.js';
import { Detour } from '../core/detour.js';
import { identity } from '../core/selector.js';
import { asFamily } from './conversions.js';
import type { Operand } from './operand.js';
import type { Scope } from './scope.js';

/** The numbers that one key of a comparator compares. */
export function sortOperand(scope: Scope, { path, family }: SortKey, owner: string): Operand {
  const [selector = identity, ...further] = path.filter((step) => step !== identity);
  if (further.length > 0) throw new Detour(`The comparator of ${owner} reads a key of a key.`);
  if (family !== 'Exact') return scope.numbers(selector, family, `comparing${family}`);
  const operand = scope.kernelOperand(selector);
  if (operand !== undefined) return asFamily(operand, family, owner);
  throw new Detour(
    `The key of ${owner}'s comparator is a function, and may give anything. Use a field name, or comparingDouble.`,
  );
}
