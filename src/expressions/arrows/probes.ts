// A source does not show whether `Math`, `undefined`, `NaN` or `Infinity` is the global one.
// So a function that names any is tried against its formula, on elements that reach each of them.

import type { Reader } from '../../selectors/selector.js';
import { partsOf, type Syntax } from './parser.js';
import { Obstacle } from './tokens.js';
import { translate } from './translate.js';

/** Elements, each with what the formula gives for it. */
export type Probes = readonly (readonly [element: unknown, result: unknown])[];

const NUMBERS = [
  0,
  -0,
  1,
  -1,
  2,
  0.5,
  -0.5,
  2.5,
  -7.25,
  16,
  1234.567,
  -1e6 - 0.5,
  2 ** 40 + 0.5,
  1e300,
  Infinity,
  -Infinity,
  NaN,
];
const PROBES = 192;
/** Each use of a global must be reached this often. */
const LEAST_USES = 8;

function usesGlobal(part: Syntax): boolean {
  return part.kind === 'global' || (part.kind === 'operation' && part.operator.startsWith('Math.'));
}

const nameOf = (part: Syntax): string | undefined => (part.kind === 'field' ? part.name : undefined);

/** The literals that a field, or the element, is compared with. */
function literalsBeside(parts: readonly Syntax[], name: string | undefined): unknown[] {
  return parts.flatMap((part) => {
    if (part.kind !== 'operation' || !/^[<>=!]/.test(part.operator)) return [];
    const isOurs = part.operands.some((side) => (name === undefined ? side.kind === 'element' : nameOf(side) === name));
    return part.operands.flatMap((side) =>
      isOurs && side.kind === 'literal' && typeof side.value !== 'bigint' ? [side.value] : [],
    );
  });
}

/** The probes for an expression; none if it names no global. Throws an `Obstacle` if some use is not reached. */
export function probesOf(expression: Syntax): Probes {
  const parts = partsOf(expression);
  const uses = new Map(parts.filter(usesGlobal).map((part) => [part, 0]));
  if (uses.size === 0) return [];
  const formula = translate(expression, (part, selector) => {
    if (!uses.has(part)) return selector;
    return (element) => {
      uses.set(part, (uses.get(part) as number) + 1);
      return selector(element);
    };
  });
  const nearLiterals = parts.flatMap((part) =>
    part.kind === 'literal' && typeof part.value === 'number' ? [part.value - 0.75, part.value + 0.75] : [],
  );
  const anyValue = [...NUMBERS, ...nearLiterals, undefined, null];
  let seed = 1;
  const among = <V>(values: readonly V[]): V => {
    seed = (seed * 48_271) % 2_147_483_647;
    return values[seed % values.length] as V;
  };
  const drawing = (name: string | undefined): (() => unknown) => {
    const literals = literalsBeside(parts, name);
    return () => among(literals.length > 0 && among([true, false]) ? literals : anyValue);
  };
  const fields = [...new Set(parts.flatMap((part) => nameOf(part) ?? []))].map(
    (name) => [name, drawing(name)] as const,
  );
  const draw =
    fields.length === 0 ? drawing(undefined) : () => Object.fromEntries(fields.map(([name, value]) => [name, value()]));
  const probes = Array.from({ length: PROBES }, draw).map((element) => [element, formula.read(element)] as const);
  if (Math.min(...uses.values()) < LEAST_USES) throw new Obstacle('names a global in a branch that is too rare to try');
  return probes;
}

/** Whether a function gives what its formula does for every probe. */
export function passes(compute: Reader, probes: Probes): boolean {
  try {
    return probes.every(([element, result]) => Object.is(compute(element), result));
  } catch {
    return false;
  }
}
