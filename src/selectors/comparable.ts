// Which comparisons a column's type rules out. Such a comparison has the same outcome for every row, which nobody means.
import { failure, show } from '../core/errors.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';

/** The type of some values, as far as comparisons tell types apart. An `'object'` may match anything. */
export type ComparedType = 'number' | 'float32' | 'bigint' | 'string' | 'boolean' | 'date' | 'object';

/** How values are compared: by `eq` and `isIn`, as the keys of a `Map` or of an object, or by JavaScript's `===`, `==` or `<`. */
export type Rules = 'exact' | 'key' | 'property' | 'strict' | 'loose' | 'order';

/** A value of each type. The string is one that JavaScript can also compare with a number. */
export const SPECIMENS: Readonly<Record<ComparedType, unknown>> = {
  number: 0,
  float32: 0,
  bigint: 0n,
  string: '0',
  boolean: true,
  date: /* @__PURE__ */ new Date(0),
  object: {},
};

/** The type of a value that is not missing. */
export function comparedTypeOf(value: unknown): ComparedType {
  const type = typeof value;
  return type !== 'object' && type in SPECIMENS ? (type as ComparedType) : isDate(value) ? 'date' : 'object';
}

/** Whether any value of a type could equal a constant, or be ordered against it. */
function mayMatch(rules: Rules, type: ComparedType, constant: unknown): boolean {
  const own = comparedTypeOf(constant);
  if (type === 'object' || own === 'object') return true;
  if (type === 'float32') {
    const isRounded = rules !== 'order' && own === 'number' && !Object.is(Math.fround(constant as number), constant);
    return !isRounded && mayMatch(rules, 'number', constant);
  }
  // JavaScript's operators tell dates apart by identity.
  if (type === own) return type !== 'date' || (rules !== 'strict' && rules !== 'loose');
  const areOnly = (...types: ComparedType[]): boolean => types.includes(type) && types.includes(own);
  if (rules === 'strict') return false;
  if (rules === 'key') return areOnly('number', 'bigint');
  if (rules === 'exact') return areOnly('number', 'bigint') || areOnly('number', 'date');
  if (rules === 'property')
    return type === 'boolean'
      ? /^(true|false)$/.test(`${constant}`)
      : type !== 'date' && /^(-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?|NaN|-?Infinity)$/.test(`${constant}`);
  if (type === 'date' || own === 'date') return rules === 'order' && !areOnly('date', 'string');
  return own !== 'string' || !Number.isNaN(Number(constant));
}

/** What a value is compared with. */
export interface Comparison {
  /** What messages call whoever compares. */
  readonly owner: string;
  readonly rules: Rules;
  /** One of its constants, for messages. */
  readonly constant: unknown;
  /** The types of which some value could match some constant. */
  readonly admits: readonly ComparedType[];
}

/** The comparison with any of some constants; `undefined` if it can only be a test for a missing value. */
export function comparisonWith(owner: string, rules: Rules, constants: readonly unknown[]): Comparison | undefined {
  const constant = constants.find((each) => !isAbsent(each));
  const isAdmitted = (type: ComparedType): boolean =>
    constants.some((each) => !isAbsent(each) && mayMatch(rules, type, each));
  return constant === undefined
    ? undefined
    : { owner, rules, constant, admits: (Object.keys(SPECIMENS) as ComparedType[]).filter(isAdmitted) };
}

/** What to compare values of a type with, in place of a constant that does not suit them. */
export function comparingCure(type: ComparedType, constant: unknown, rules: Rules = 'exact'): string {
  if (type === 'float32' && typeof constant === 'number')
    return `Write Math.fround(${constant}), which is that number as such a column holds it.`;
  if (type === 'date' && rules === 'property') return 'Give a Map whose keys are dates.';
  if (type === 'date' && (rules === 'strict' || rules === 'loose'))
    return 'Use eq with a Date, or compare what getTime() gives.';
  const isSpelled = type === 'date' && typeof constant === 'string' && !Number.isNaN(Date.parse(constant));
  const example = isSpelled
    ? `, such as new Date(${show(constant)})`
    : type === 'bigint' && Number.isInteger(constant)
      ? `, such as ${BigInt(constant as number)}n`
      : '';
  return `Nothing is converted: compare with a ${type === 'float32' ? 'number' : type}${example}.`;
}

const plural = (type: ComparedType): string => (type === 'float32' ? '32-bit floats' : `${type}s`);

/** The error for a comparison that the type of `subject` rules out. `other` is given where the other side is no constant. */
export function neverHolds(
  { owner, rules, constant }: Comparison,
  subject: string,
  type: ComparedType,
  other?: string,
): Error {
  const against = other === undefined ? show(constant) : `${other}, which holds ${plural(comparedTypeOf(constant))}`;
  const cure =
    other === undefined || type === 'date'
      ? comparingCure(type, other ? undefined : constant, rules)
      : 'Convert one of them, as with Number or String.';
  const outcome = rules === 'order' ? 'have no order' : 'are never equal';
  return failure(
    TypeError,
    'VALUE_TYPE',
    `${owner} compares ${subject}, which holds ${plural(type)}, with ${against}, and the two ${outcome}. ${cure}`,
  );
}
