// What a user's function may do with strings. Each is computed once for each different string.

import { Fallback } from '../../core/fallback.js';
import { Lane } from '../../memory/storage.js';
import { hasUnknownTypes } from '../../operands/comparisons.js';
import { type Condition, NotComputable } from '../../operands/condition.js';
import { sharedCondition } from '../../operands/connectives.js';
import { constantOperand } from '../../operands/constants.js';
import type { EntryKernel, EntrySource, ResultType } from '../../operands/mapped-entries.js';
import { entriesIn, entryMask, MappedEntries } from '../../operands/mapped-entries.js';
import type { Operand } from '../../operands/operand.js';
import { isSearch, textSearch, textSlicing } from '../../operands/text-search.js';
import type { Reader } from '../../selectors/selector.js';
import type { Compiler, Expression, Operation, Two } from '../expression.js';
import { applying, constantExpression } from '../expression.js';
import { isoStart } from './dates.js';
import { agreed, missingValuesOf } from './script-comparisons.js';

const INTEGERS: ResultType = { lane: Lane.I32, big: false, nullable: false };

function textOperand(compiler: Compiler, text: Expression): Operand {
  const values = compiler.value(text);
  const { work, dictionary, column } = values;
  if (dictionary === undefined && hasUnknownTypes(work)) return constantOperand(work, '');
  const type = dictionary && (dictionary.holds ?? typeof (dictionary.valueAt(1) ?? column?.series.at(0) ?? ''));
  if (dictionary === undefined || type !== 'string')
    throw new NotComputable('takes values that are not strings for strings');
  // An array has a length and a slice too, which the four functions then take.
  work.facts.mayRefuse ||= dictionary.holds !== 'string';
  return values;
}

/** What a function makes of a missing value, which may be `null` or `undefined`. */
function ofMissing(compiler: Compiler, text: Expression, compute: Reader): Reader {
  const kinds = missingValuesOf(compiler, text);
  agreed(
    kinds.map((missing) => {
      try {
        return compute(missing);
      } catch {
        return undefined;
      }
    }),
  );
  return () => compute(kinds[0]);
}

type KernelFor = (values: Operand) => EntryKernel | undefined;

/** The entries of some text, what `compute` makes of one, and the kernel that does the same. */
function overEntries(
  compiler: Compiler,
  text: Expression,
  compute: Reader,
  kernelFor?: KernelFor,
): [EntrySource, Reader, EntryKernel | undefined] {
  const values = textOperand(compiler, text);
  const ifMissing = ofMissing(compiler, text, compute);
  const ofEntry = (value: unknown): unknown => {
    if (typeof value === 'string') return compute(value);
    if (value === null) return ifMissing(value);
    throw new Fallback('A function is given a value that is no string.');
  };
  compiler.work.facts.hasChecks = true;
  const kernel = kernelFor?.(values);
  return [entriesIn(values, kernel === undefined), ofEntry, kernel];
}

/** What `compute` gives for each row's string. */
export function ofEachText(
  compiler: Compiler,
  text: Expression,
  compute: Reader,
  type: ResultType,
  kernelFor?: KernelFor,
): Operand {
  const [entries, ofEntry, kernel] = overEntries(compiler, text, compute, kernelFor);
  return new MappedEntries(entries, ofEntry, type, kernel);
}

function testOfEachText(compiler: Compiler, text: Expression, test: Reader, kernelFor?: KernelFor): Condition {
  const { work } = compiler;
  const mask = entryMask(...overEntries(compiler, text, test, kernelFor));
  return sharedCondition(work, `text ${work.operandCount++}`, () => mask);
}

function kernelOf(name: string, args: readonly unknown[], values: Operand): EntryKernel | undefined {
  if (isSearch(name)) return args.length <= 1 ? textSearch(values, name, args[0]) : undefined;
  const [from = 0, to = Infinity] = args as number[];
  const areWhole = args.every(Number.isInteger);
  const isSlice = name === 'slice' || (name === 'substring' && from >= 0 && to >= from);
  return isSlice && areWhole ? textSlicing(values, from, to) : undefined;
}

type Gives = 'boolean' | 'integer' | 'number' | 'string' | 'list';

const RESULT_TYPES: Record<string, ResultType> = {
  integer: INTEGERS,
  number: { lane: Lane.F64, big: false, nullable: false },
  string: { holds: 'string' },
};

const constantsIn = (operands: readonly Expression[]): unknown[] =>
  operands.slice(1).map(({ read }) => read(undefined));

/** The members that the list which `split` gives has too, with results of the same type. */
const OF_LISTS = ['length', '[]', 'at', 'includes', 'indexOf'];

/** How many of the first characters of a date's ISO text a member depends on. */
function isoLengthFor(name: string, [first, second]: readonly unknown[]): number {
  const isStart =
    (name === 'slice' || name === 'substring') &&
    [first, second].every((end) => Number.isInteger(end) && (end as number) >= 0);
  return isStart ? Math.max(first as number, second as number) : Infinity;
}

/** A member of strings: a method of up to `most` constant arguments; or without that a property, of which `[]` has its name as an operand. */
function member(name: string, gives: Gives, most?: number): Operation {
  const computeFor = (args: readonly unknown[]): Reader =>
    most === undefined
      ? (text) => (text as Record<string, unknown>)[(args[0] as string) ?? name]
      : (text) => ((text as Record<string, unknown>)[name] as (...args: unknown[]) => unknown)(...args);
  /** The strings that it is computed from, how, and the kernel that does the same. */
  const partsOf = (operands: readonly Expression[]): [Expression, Reader, KernelFor?] => {
    const [text, args] = [operands[0] as Expression, constantsIn(operands)];
    const compute = computeFor(args);
    if (text.kind === 'operation' && text.operation === SPLIT && OF_LISTS.includes(name)) {
      const [whole, separator] = [text.operands[0] as Expression, constantsIn(text.operands) as [string]];
      const isDay = separator[0] === 'T' && name === '[]' && args[0] === 0;
      return [isDay ? isoStart(whole, 10) : whole, (value) => compute((value as string).split(...separator))];
    }
    return [isoStart(text, isoLengthFor(name, args)), compute, (values) => kernelOf(name, args, values)];
  };
  const condition: Operation['condition'] = (compiler, operands) => testOfEachText(compiler, ...partsOf(operands));
  const value: Operation['value'] = (compiler, operands) => {
    if (gives === 'list') throw new NotComputable('makes an array');
    const [text, compute, kernelFor] = partsOf(operands);
    return ofEachText(compiler, text, compute, RESULT_TYPES[gives] as ResultType, kernelFor);
  };
  const text = name === '[]' ? name : `.${name}`;
  return {
    name: text,
    // An array has a length too, but its slice is no string.
    gives: gives === 'integer' ? 'number' : undefined,
    spellings: [most === undefined ? { text } : { text, arity: [0, most], takesConstants: true }],
    reader(operands) {
      const [{ read }, compute] = [operands[0] as Expression, computeFor(constantsIn(operands))];
      return (element) => compute(read(element));
    },
    missingKind: () => 'undefined',
    ...(gives === 'boolean' ? { condition } : { value }),
  };
}

const SPLIT: Operation = /* @__PURE__ */ member('split', 'list', 2);
const LENGTH: Operation = /* @__PURE__ */ member('length', 'integer');
const INDEX: Operation = /* @__PURE__ */ member('[]', 'string');

/** The property of some strings that has this name, if it is their length or an index. */
export function textProperty(text: Expression, name: string): Expression | undefined {
  if (name === 'length') return applying(LENGTH, [text]);
  return /^\d+$/.test(name) ? applying(INDEX, [text, constantExpression(name)]) : undefined;
}

/** The test of a string by a pattern that keeps no position. */
const MATCHES: Operation<Two> = {
  name: 'test',
  spellings: [{ text: 'pattern test', arity: [2, 2] }],
  reader:
    ([text, pattern]) =>
    (element) =>
      (pattern.read(element) as RegExp).test(text.read(element) as string),
  condition(compiler, [text, pattern]) {
    const literal = pattern.read(undefined) as RegExp;
    return testOfEachText(compiler, text, (value) => literal.test(value as string));
  },
};

/** These operations. */
export const TEXT_OPERATIONS: readonly Operation[] = [
  LENGTH,
  INDEX,
  SPLIT,
  MATCHES,
  member('charCodeAt', 'number', 1),
  ...['padStart', 'padEnd', 'replace', 'replaceAll'].map((name) => member(name, 'string', 2)),
  ...['startsWith', 'endsWith', 'includes'].map((name) => member(name, 'boolean', 2)),
  ...['indexOf', 'lastIndexOf'].map((name) => member(name, 'integer', 2)),
  ...['slice', 'substring'].map((name) => member(name, 'string', 2)),
  ...['at', 'charAt'].map((name) => member(name, 'string', 1)),
  ...['trim', 'trimStart', 'trimEnd', 'toLowerCase', 'toUpperCase'].map((name) => member(name, 'string', 0)),
];
