// The rest of what a user's function may do with numbers: Math, the conversion by Number, and its tests.

import { Lane } from '../../memory/storage.js';
import { applied, calculated, coerced } from '../../operands/arithmetic.js';
import { areNumbers, inRange, type Mask, NEVER, related } from '../../operands/comparisons.js';
import { constantBehind } from '../../operands/constants.js';
import { asDoubles, seenAs } from '../../operands/conversions.js';
import { scripted } from '../../operands/host-functions.js';
import { both, opposite } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { applying, constantExpression, type Expression, type One, type Operation } from '../expression.js';
import { ARITHMETIC, TO_NUMBER } from './arithmetic.js';
import { testing } from './comparisons.js';
import { ofEachText } from './text.js';

/** The kernels' way to compute some of the host's functions, where they have one. */
function byKernels(apply: unknown, [a, b]: readonly Operand[]): Operand | undefined {
  const terms = [a, b] as Operand[];
  if (apply === Math.imul) return applied('times', Lane.I32, terms);
  // Every engine gives a square as the product.
  return apply === Math.pow && constantBehind(b as Operand)?.value === 2
    ? calculated('times', [a, a] as Operand[])
    : undefined;
}

/** A function of the host's. `text` is how it is written. */
function hostFunction(text: string, apply: (...terms: number[]) => number, most = apply.length): Operation {
  return {
    name: text,
    spellings: [{ text, arity: [apply.length, most] }],
    reader: (operands) => (element) => apply(...(operands.map(({ read }) => read(element)) as number[])),
    value(compiler, operands) {
      const terms = operands.map((operand) => compiler.value(applying(TO_NUMBER, [operand])));
      return byKernels(apply, terms) ?? scripted(apply.name, apply, terms);
    },
  };
}

const MATH_NAMES =
  'acos acosh asin asinh atan atan2 atanh cbrt clz32 cos cosh exp expm1 f16round fround hypot imul log log10 log1p log2 pow sign sin sinh tan tanh';

const MATH = MATH_NAMES.split(' ').flatMap((name) => {
  const apply = Reflect.get(Math, name) as ((...terms: number[]) => number) | undefined;
  return apply ? hostFunction(`Math.${name}`, apply, name === 'hypot' ? Infinity : apply.length) : [];
});

const COMPLEMENT: Operation<One> = {
  name: '~',
  spellings: [{ text: 'unary ~' }],
  reader:
    ([{ read }]) =>
    (element) =>
      ~(read(element) as number),
  value: (compiler, [operand]) =>
    compiler.value(applying(ARITHMETIC.xor, [applying(TO_NUMBER, [operand]), constantExpression(-1)])),
};

/** Unlike unary plus, it takes bigints; and text is the usual reason to call it. */
const NUMBER: Operation<One> = {
  name: 'Number',
  spellings: [{ text: 'Number', arity: [1, 1] }],
  reader:
    ([{ read }]) =>
    (element) =>
      Number(read(element)),
  value(compiler, [operand]) {
    const values = compiler.value(operand);
    if (values.dictionary?.holds === 'boolean') return compiler.value(applying(TO_NUMBER, [operand]));
    if (values.dictionary)
      return ofEachText(compiler, operand, Number, { lane: Lane.F64, big: false, nullable: false });
    return coerced(values.big ? seenAs(asDoubles(values), false) : values, compiler.missingKind(operand), true);
  },
};

const finite = (values: Operand): Mask => inRange(values, -Number.MAX_VALUE, Number.MAX_VALUE);

const wholeUpTo =
  (most: number) =>
  (values: Operand): Mask => {
    const doubles = asDoubles(values);
    const [isBounded, isWhole] = [
      inRange(doubles, -most, most),
      related('==', doubles, calculated('floor', [doubles])),
    ];
    return (rows) => both(rows, isBounded(rows), isWhole(rows));
  };

/** A test that only numbers pass. One that is global too converts its operand first. */
function numberTest(
  name: 'isNaN' | 'isFinite' | 'isInteger' | 'isSafeInteger',
  mask: (values: Operand) => Mask,
): Operation<One> {
  const arity = [1, 1] as const;
  const test = testing(`Number.${name}`, {
    test: Number[name],
    demand: { kind: 'type test' },
    mask: (values) => (values.big || values.dates ? NEVER : mask(values)),
  });
  const build = ([operand]: readonly Expression[]): Expression =>
    applying(test, [applying(TO_NUMBER, [operand as Expression])]);
  return {
    ...test,
    spellings: [{ text: test.name, arity }, ...(name in globalThis ? [{ text: name, arity, build }] : [])],
  };
}

/** These operations. */
export const NUMBER_OPERATIONS: readonly Operation[] = [
  ...MATH,
  hostFunction('**', Math.pow),
  COMPLEMENT,
  NUMBER,
  numberTest('isNaN', (values) => {
    const isNumber = areNumbers(values);
    return (rows) => opposite(rows, isNumber(rows));
  }),
  numberTest('isFinite', finite),
  numberTest('isInteger', wholeUpTo(Number.MAX_VALUE)),
  numberTest('isSafeInteger', wholeUpTo(Number.MAX_SAFE_INTEGER)),
];
