// Finds the keys of a user's comparator. Its formula is worked through for each way in which the keys of two elements can compare.

import { evaluate } from '#evaluate';
import { Fallback } from '../../core/fallback.js';
import { textOf } from '../../core/function-tree.js';
import { RELATIONS, type Relation } from '../../selectors/relations.js';
import type { Reader } from '../../selectors/selector.js';
import type { KeyUse } from '../operations/sort-key.js';
import { MISLEADING, type Probes, passes } from './probes.js';
import { literal, Obstacle, type Syntax } from './syntax.js';
import type { Surroundings } from './values.js';

/** One key of a comparator, as plain data. */
export interface ReadKey {
  readonly syntax: Syntax;
  readonly descending: boolean;
}

/** The keys of a comparator, or why it has none. */
export interface ComparatorReading {
  readonly keys: readonly ReadKey[] | Obstacle;
  /** Whether a job that knows its surroundings may come to another reading. */
  readonly looksOutside: boolean;
}

/** There are three ways for each key, and all their combinations are tried. */
const MOST_KEYS = 6;
const NO_ORDER = /* @__PURE__ */ new Obstacle('is no order by keys, as (a, b) => a.x - b.x || a.y - b.y is');

/** The same syntax for an element by itself, if all that it reads is the field `side` of a pair. */
function onElement(syntax: Syntax, side: string): Syntax | undefined {
  if (syntax.kind === 'operation') {
    const operands = syntax.operands.map((operand) => onElement(operand, side));
    return operands.every((operand) => operand !== undefined) ? { ...syntax, operands } : undefined;
  }
  if (syntax.kind !== 'field') return syntax;
  if (syntax.name !== side) return undefined;
  const [first, ...links] = syntax.links ?? [];
  return first ? { kind: 'field', name: first[0], ...(links.length > 0 && { links }) } : { kind: 'element' };
}

function areEqual(a: unknown, b: unknown): boolean {
  if (Object.is(a, b) || Object(a) !== a || Object(b) !== b) return Object.is(a, b);
  if (a instanceof Date || a instanceof RegExp) return `${a.valueOf()}` === `${(b as object).valueOf()}`;
  const [ours, theirs] = [a, b].map((each) => Object.entries(each as object)) as [
    [string, unknown][],
    [string, unknown][],
  ];
  return (
    ours.length === theirs.length &&
    ours.every(([name, value], i) => theirs[i]?.[0] === name && areEqual(value, theirs[i]?.[1]))
  );
}

/** Gives a number that has the sign of some syntax, or its truth, from how each key compares. */
type Judge = (signs: readonly number[]) => number;

/** What a subtraction or a comparison gives for two values that differ by a number of this sign. */
function relationFor(operator: string): ((sign: number) => number) | undefined {
  const relation = RELATIONS[operator.slice(0, 2) as Relation];
  if (operator === '-') return (sign) => sign;
  return relation && ((sign) => Number(relation.holds(sign, 0)));
}

class KeyFinder {
  readonly keys: (KeyUse & { readonly syntax: Syntax })[] = [];

  /** The judge of a relation between one key of the two elements, if these operands are that. */
  private ofKey(operator: string, relation: (sign: number) => number, left: Syntax, right: Syntax): Judge | undefined {
    for (const [direction, a, b] of [
      [1, left, right],
      [-1, right, left],
    ] as const) {
      const syntax = onElement(a, 'a');
      if (syntax === undefined || syntax.kind === 'literal' || !areEqual(syntax, onElement(b, 'b'))) continue;
      const key = this.keys.find((known) => areEqual(known.syntax, syntax)) ?? {
        syntax,
        isSubtracted: false,
        isEquated: false,
      };
      const position = this.keys.includes(key) ? this.keys.indexOf(key) : this.keys.push(key) - 1;
      key.isSubtracted ||= operator === '-';
      key.isEquated ||= /^[=!]/.test(operator);
      return (signs) => relation(direction * (signs[position] as number));
    }
    return undefined;
  }

  /** Only operations whose result's sign follows from their operands' signs have a judge. With `isResult`, a boolean is no number. */
  judgeOf(syntax: Syntax, isResult: boolean): Judge {
    if (
      syntax.kind === 'literal' &&
      typeof syntax.value === 'number' &&
      (syntax.value === 0 || Math.abs(syntax.value) >= 1) &&
      Number.isFinite(syntax.value)
    )
      return () => Math.sign(syntax.value as number);
    if (syntax.kind !== 'operation') throw NO_ORDER;
    const { operator, operands } = syntax;
    const [left, right = left] = operands as [Syntax, Syntax?];
    const relation = isResult && operator !== '-' ? undefined : relationFor(operator);
    const ofKey = relation && this.ofKey(operator, relation, left, right);
    if (ofKey) return ofKey;
    if (relation && right.kind === 'literal' && right.value === 0) {
      const inner = this.judgeOf(left, true);
      return (signs) => relation(inner(signs));
    }
    if (operator === ',') {
      const judge = this.judgeOf(right, isResult);
      // What is computed beforehand might throw, so it too must be a key, or a relation between keys.
      const sides = [onElement(left, 'a'), onElement(left, 'b')];
      if (!this.keys.some((key) => sides.some((side) => areEqual(key.syntax, side)))) this.judgeOf(left, false);
      return judge;
    }
    const [a, b, c] = operands.map((operand, i) => this.judgeOf(operand, isResult && (i > 0 || operator !== '?:'))) as [
      Judge,
      Judge,
      Judge,
    ];
    if (operator === '?:') return (signs) => (a(signs) ? b(signs) : c(signs));
    if (operator === '||') return (signs) => a(signs) || b(signs);
    if (operator === '&&') return (signs) => a(signs) && b(signs);
    if (operator === 'unary !' && !isResult) return (signs) => Number(!a(signs));
    if (operator === 'unary -') return (signs) => -a(signs);
    if (operator === 'Math.sign') return a;
    if (operator === '*' && (left.kind === 'literal' || right.kind === 'literal'))
      return (signs) => a(signs) * b(signs);
    throw NO_ORDER;
  }
}

function keysIn(syntax: Syntax): ReadKey[] {
  const finder = new KeyFinder();
  const judge = finder.judgeOf(syntax, true);
  const { keys } = finder;
  if (keys.length === 0 || keys.length > MOST_KEYS) throw NO_ORDER;
  const directions = keys.map((_, i) => judge(keys.map((_, other) => Number(other === i))));
  for (let way = 0; way < 3 ** keys.length; way++) {
    const signs = keys.map((_, i) => (Math.floor(way / 3 ** i) % 3) - 1);
    const expected = signs.map((sign, i) => sign * (directions[i] as number)).find(Boolean) ?? 0;
    if (judge(signs) !== expected || directions.includes(0)) throw NO_ORDER;
  }
  return keys.map(({ syntax: key, ...use }, i) => ({
    syntax: { kind: 'operation', operator: 'sort key', operands: [key, literal(use)] },
    descending: directions[i] === -1,
  }));
}

type Compare = (a: unknown, b: unknown) => number;

function readAnew(compare: Compare, surroundings: Surroundings | undefined): readonly [ComparatorReading, Probes] {
  const { syntax, obstacle, probes, looksOutside } = evaluate(
    compare,
    () => ['a', 'b'].map((name) => ({ kind: 'field', name })),
    surroundings,
  );
  try {
    return [{ keys: obstacle ?? keysIn(syntax as Syntax), looksOutside }, probes];
  } catch (error) {
    if (error !== NO_ORDER) throw error;
    return [{ keys: NO_ORDER, looksOutside }, []];
  }
}

const CACHED = 256;
const bySource = new Map<string, readonly [ComparatorReading, Probes]>();
const byFunction = new WeakMap<object, ComparatorReading>();

/** Reads a comparator: from its source alone, or for one job with its outer values as they are now. */
export function readComparator(compare: Compare, surroundings?: Surroundings): ComparatorReading {
  const own = surroundings ? undefined : byFunction.get(compare);
  if (own !== undefined) return own;
  const source = textOf(compare);
  const known = (!surroundings && bySource.get(source)) || readAnew(compare, surroundings);
  if (bySource.size === CACHED) bySource.clear();
  if (!surroundings) bySource.set(source, known);
  const ofPair: Reader = (pair) => compare((pair as { a: unknown }).a, (pair as { b: unknown }).b);
  const reading = passes(ofPair, known[1]) ? known[0] : { keys: MISLEADING, looksOutside: true };
  if (!surroundings && known[1].length > 0) byFunction.set(compare, reading);
  return reading;
}

function leaveToCaller(): never {
  throw new Fallback('Only the calling thread has the comparator.');
}

/** What stands for a comparator with these keys, in one job or on a worker. */
export function comparatorReadAs(keys: ComparatorReading['keys'], own: Compare = leaveToCaller): Compare {
  const compare: Compare = (a, b) => own(a, b);
  byFunction.set(compare, { keys, looksOutside: false });
  return compare;
}
