// A source does not show whether `Math`, `Number`, `undefined`, `NaN` or `Infinity` is the global one.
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
/** What a probe has for a result where computing that throws. */
const THROWS = Symbol();

function outcomeOf(compute: Reader, element: unknown): unknown {
  try {
    return compute(element);
  } catch {
    return THROWS;
  }
}

const PROBES = 192;
/** Each use of a global must be reached this often. */
const LEAST_USES = 8;

function usesGlobal(part: Syntax): boolean {
  return part.kind === 'global' || (part.kind === 'operation' && /^(Math|Number|is[A-Z])/.test(part.operator));
}

type Leaf = Extract<Syntax, { kind: 'element' | 'field' | 'outer' }>;

const isLeaf = (part: Syntax): part is Leaf => part.kind === 'element' || part.kind === 'field';

/** The names that lead from the element to a value. */
const pathOf = (leaf: Leaf): string[] =>
  leaf.kind === 'element' ? [] : [leaf.name, ...(leaf.links ?? []).map(([name]) => name)];

const isOfText = (part: Syntax): boolean => part.kind === 'operation' && /^(\.|pattern)/.test(part.operator);

/** The values that are most likely to take a leaf down each branch: literals that it is compared with, or strings if it is taken for one. */
function valuesFor(parts: readonly Syntax[], leaf: Leaf): unknown[] {
  const isOurs = (part: Syntax): boolean => isLeaf(part) && `${pathOf(part)}` === `${pathOf(leaf)}`;
  const literalsIn = (some: readonly Syntax[]): unknown[] =>
    some.flatMap((part) => (part.kind === 'literal' && typeof part.value !== 'bigint' ? [part.value] : []));
  return parts.flatMap((part) => {
    if (part.kind !== 'operation' || !part.operands.some(isOurs)) return [];
    if (!isOfText(part)) return /^[<>=!]/.test(part.operator) ? literalsIn(part.operands) : [];
    const texts = literalsIn(parts).filter((value) => typeof value === 'string');
    return ['', '7', '-2.5', '1024 Ab', '12345678901234567890', ...texts, ...texts.map((text) => `3${text}45`)];
  });
}

/** An element, or a part of one, with a value put at the end of a path. */
function withValue(holder: unknown, [name, ...inner]: readonly string[], value: unknown): unknown {
  if (name === undefined) return value;
  const fields = typeof holder === 'object' ? (holder as Record<string, unknown> | null) : null;
  return { ...fields, [name]: withValue(fields && Object.hasOwn(fields, name) ? fields[name] : null, inner, value) };
}

/** The probes for an expression; none if it names no global. Throws an `Obstacle` if some use is not reached. */
export function probesOf(expression: Syntax): Probes {
  const parts = partsOf(expression);
  const uses = new Map(parts.filter(usesGlobal).map((part) => [part, 0]));
  if (uses.size === 0) return [];
  const formula = translate(expression, (part, selector) => {
    if (!uses.has(part)) return selector;
    return (element) => {
      const result = selector(element);
      uses.set(part, (uses.get(part) as number) + 1);
      return result;
    };
  });
  const nearLiterals = parts.flatMap((part) =>
    'value' in part && typeof part.value === 'number' ? [part.value - 0.75, part.value + 0.75] : [],
  );
  const anyValue = [...NUMBERS, ...nearLiterals, undefined, null];
  let seed = 1;
  const among = <V>(values: readonly V[]): V => {
    seed = (seed * 48_271) % 2_147_483_647;
    return values[seed % values.length] as V;
  };
  const leaves = [...new Map(parts.filter(isLeaf).map((leaf) => [`${pathOf(leaf)}`, leaf])).values()]
    .map((leaf) => [pathOf(leaf), valuesFor(parts, leaf)] as const)
    .sort(([a], [b]) => a.length - b.length);
  const draw = (): unknown =>
    leaves.reduce<unknown>(
      (element, [path, likely]) =>
        withValue(element, path, among(likely.length > 0 && among([true, true, false]) ? likely : anyValue)),
      undefined,
    );
  const probes = Array.from({ length: PROBES }, draw).map(
    (element) => [element, outcomeOf(formula.read, element)] as const,
  );
  if (Math.min(...uses.values()) < LEAST_USES) throw new Obstacle('names a global in a branch that is too rare to try');
  return probes;
}

/** Whether a function gives what its formula does for every probe. */
export function passes(compute: Reader, probes: Probes): boolean {
  return probes.every(([element, result]) => Object.is(outcomeOf(compute, element), result));
}
