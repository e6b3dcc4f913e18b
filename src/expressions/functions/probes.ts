// A source does not show whether `Math` or `undefined` is the global one, and a host does not show every variable that hides another.
// So a function that names anything outside it is tried against its formula, on made-up elements.

import { Fallback } from '../../core/fallback.js';
import { isDate } from '../../core/kinds.js';
import { signatureOf } from '../../core/value-keys.js';
import type { Reader } from '../../selectors/selector.js';
import type { KeyIndex } from '../../text/key-index.js';
import { Obstacle, partsOf, type Syntax, translate } from './syntax.js';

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
/** The same where the formula leaves the element to the function. */
const LEAVES = Symbol();

function outcomeOf(compute: Reader, element: unknown): unknown {
  try {
    const result = compute(element);
    return isDate(result) || Array.isArray(result) ? `\0${signatureOf(result, () => 0)}` : result;
  } catch (error) {
    return error instanceof Fallback ? LEAVES : THROWS;
  }
}

/** How many there are where nothing is assumed, and where something is. */
const [FEW_PROBES, PROBES] = [12, 192];
/** Each part that assumes a global must be reached this often. */
const LEAST_USES = 8;

type Leaf = Extract<Syntax, { kind: 'element' | 'field' }>;

const isLeaf = (part: Syntax): part is Leaf => part.kind === 'element' || part.kind === 'field';

/** The names that lead from the element to a value. */
const pathOf = (leaf: Leaf): string[] =>
  leaf.kind === 'element' ? [] : [leaf.name, ...(leaf.links ?? []).map(([name]) => name)];

const literalsIn = (some: readonly Syntax[]): unknown[] =>
  some.flatMap((part) => (part.kind === 'literal' && typeof part.value !== 'bigint' ? [part.value] : []));

/** The values that are most likely to take a leaf down each branch: what it is compared with or looked up among, or values of the type that it is taken for. */
function valuesFor(parts: readonly Syntax[], leaf: Leaf): unknown[] {
  const isOurs = (part: Syntax): boolean => isLeaf(part) && `${pathOf(part)}` === `${pathOf(leaf)}`;
  return parts.flatMap((part) => {
    if (part.kind !== 'operation' || !part.operands.some(isOurs)) return [];
    const [{ operator }, constants] = [part, literalsIn(part.operands)];
    if (/^[<>=!]/.test(operator)) return constants;
    if (operator === 'has' || operator === 'entry') {
      const [table] = constants as [KeyIndex | { index: KeyIndex }];
      return [...('index' in table ? table.index : table).firstKeys];
    }
    if (/^\.(get|toISO)/.test(operator)) return [0, 1.7e12, 1.72e12, -1e11].map((time) => new Date(time));
    if (!/^(\.(?!toFixed)|\[|pattern)/.test(operator)) return [];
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

/** The probes for some syntax. Throws an `Obstacle` if they do not reach each of the parts that assume a global. */
export function probesOf(syntax: Syntax, assumed: ReadonlySet<Syntax>): Probes {
  const parts = partsOf(syntax);
  const uses = new Map(parts.filter((part) => assumed.has(part)).map((part) => [part, 0]));
  const formula = translate(syntax, (part, selector) => {
    if (!uses.has(part)) return selector;
    return (element) => {
      const result = selector(element);
      uses.set(part, (uses.get(part) as number) + 1);
      return result;
    };
  });
  const nearLiterals = literalsIn(parts).flatMap((value) =>
    typeof value === 'number' ? [value - 0.75, value + 0.75] : [],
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
  const isLikely = assumed.size === 0 ? [true] : [true, true, false];
  const draw = (): unknown =>
    leaves.reduce<unknown>(
      (element, [path, likely]) =>
        withValue(element, path, among(likely.length > 0 && among(isLikely) ? likely : anyValue)),
      {},
    );
  const probes = Array.from({ length: assumed.size === 0 ? FEW_PROBES : PROBES }, draw).map(
    (element) => [element, outcomeOf(formula.read, element)] as const,
  );
  if (Math.min(...uses.values()) < LEAST_USES) throw new Obstacle('names a global in a branch that is too rare to try');
  return probes.filter(([, result]) => result !== LEAVES);
}

/** Whether a function gives what its formula does for every probe. */
export function passes(compute: Reader, probes: Probes): boolean {
  return probes.every(([element, result]) => Object.is(outcomeOf(compute, element), result));
}

/** The obstacle of a function that fails its probes. */
export const MISLEADING: Obstacle = /* @__PURE__ */ new Obstacle(
  'names a variable that hides another, such as a Math of its own',
);
