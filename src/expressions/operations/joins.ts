// What a user's function may do that is computed once for each different combination of values: above all, making strings.

import { Fallback } from '../../core/fallback.js';
import { Lane } from '../../memory/storage.js';
import { chosen } from '../../operands/choices.js';
import { NotComputable } from '../../operands/condition.js';
import { presence } from '../../operands/connectives.js';
import { constantOperand } from '../../operands/constants.js';
import { MappedEntries, type ResultType } from '../../operands/mapped-entries.js';
import type { Operand } from '../../operands/operand.js';
import type { Compiler, Expression, One, Operation, Spelling, Two } from '../expression.js';
import { applying, operationOf } from '../expression.js';
import { ARITHMETIC, TO_ADDEND } from './arithmetic.js';
import { agreed, missingValuesOf } from './script-comparisons.js';

type Compute = (...values: never[]) => unknown;

const STRINGS: ResultType = { holds: 'string' };

/** What `compute` gives for each row's values of some parts. */
function ofEachCombination(
  compiler: Compiler,
  parts: readonly Expression[],
  compute: Compute,
  type: ResultType,
): Operand {
  const varying = parts.filter(({ kind }) => kind !== 'constant');
  const operands = varying.map((part) => compiler.value(part));
  if (operands.some(({ dates }) => dates)) throw new NotComputable('makes a string of each date');
  const missing = varying.map(
    (part, i) => (operands[i]?.nullable || operands[i]?.dictionary) && agreed(missingValuesOf(compiler, part)),
  );
  const { facts } = compiler.work;
  facts.hasChecks = true;
  facts.mayRefuse ||= operands.some(({ dictionary }) => dictionary && !dictionary.holds);
  const ofEntry = (entry: unknown): unknown => {
    const values = operands.length > 1 ? (entry as unknown[]) : [entry];
    if (values.some((value) => Object(value) === value)) throw new Fallback('An object is turned into a string.');
    let next = 0;
    const all = parts.map((part) => (part.kind === 'constant' ? part.value : (values[next++] ?? missing[next - 1])));
    return compute(...(all as never[]));
  };
  return new MappedEntries(
    compiler.entriesOf(operands.length > 1 ? operands : (operands[0] as Operand)),
    ofEntry,
    type,
  );
}

function ofValues(spelling: Spelling, compute: Compute, type: ResultType): Operation {
  return {
    name: spelling.text,
    spellings: [spelling],
    reader: (operands) => (element) => compute(...(operands.map(({ read }) => read(element)) as never[])),
    value: (compiler, operands) => ofEachCombination(compiler, operands, compute, type),
  };
}

const DOUBLES: ResultType = { lane: Lane.F64, big: false, nullable: false };

const TO_STRINGS = [
  ofValues({ text: 'template' }, (...parts) => ''.concat(...parts), STRINGS),
  ofValues({ text: 'String', arity: [1, 1] }, String, STRINGS),
  ofValues(
    { text: '.toString', arity: [0, 1], takesConstants: true },
    (value: number, radix) => value.toString(radix),
    STRINGS,
  ),
  ofValues(
    { text: '.toFixed', arity: [0, 1], takesConstants: true },
    (value: number, digits) => value.toFixed(digits),
    STRINGS,
  ),
];

/** Whether an expression gives a string whatever its operands are. */
function givesStrings(expression: Expression): boolean {
  if (expression.kind !== 'operation') return expression.kind === 'constant' && typeof expression.value === 'string';
  return operationOf(expression) === PLUS
    ? expression.operands.some(givesStrings)
    : TO_STRINGS.includes(expression.operation);
}

const add = (a: number, b: number): unknown => a + b;

/** JavaScript's `+`, which adds numbers and joins strings. */
const PLUS: Operation<Two> = {
  name: '+',
  spellings: [{ text: '+' }],
  reader:
    ([a, b]) =>
    (element) =>
      add(a.read(element) as number, b.read(element) as number),
  value(compiler, operands) {
    if (operands.some(givesStrings)) return ofEachCombination(compiler, operands, add, STRINGS);
    // A missing string counts as a number.
    if (
      operands
        .map((operand) => compiler.value(operand))
        .some(({ dictionary }) => dictionary && dictionary.holds !== 'boolean')
    )
      return ofEachCombination(compiler, operands, add, { holds: undefined });
    return compiler.value(
      applying(
        ARITHMETIC.plus,
        operands.map((operand) => applying(TO_ADDEND, [operand])),
      ),
    );
  },
};

const TYPE_OF: Operation<One> = {
  name: 'typeof',
  spellings: [{ text: 'unary typeof' }],
  reader:
    ([{ read }]) =>
    (element) =>
      typeof read(element),
  value(compiler, [operand]) {
    const values = compiler.value(operand);
    const { work, big, dates, nullable, dictionary } = values;
    if (dictionary) return ofEachCombination(compiler, [operand], (value) => typeof value, STRINGS);
    const [own, other] = [
      dates ? 'object' : big ? 'bigint' : 'number',
      nullable && agreed(missingValuesOf(compiler, operand)),
    ];
    return chosen(presence(values), constantOperand(work, own), constantOperand(work, typeof other));
  },
};

/** An array of values. The kernels take it only as a key, and then group by its items. */
export const LIST: Operation = {
  name: 'list',
  spellings: [{ text: 'list' }],
  reader: (operands) => (element) => operands.map(({ read }) => read(element)),
  value() {
    throw new NotComputable('makes an object');
  },
};

/** These operations. */
export const JOINING_OPERATIONS: readonly Operation[] = [
  PLUS,
  TYPE_OF,
  LIST,
  ...TO_STRINGS,
  ofValues({ text: 'parseInt', arity: [1, 2], takesConstants: true }, Number.parseInt, DOUBLES),
  ofValues({ text: 'Date.UTC', arity: [1, 7] }, Date.UTC, DOUBLES),
  ofValues({ text: 'parseFloat', arity: [1, 1] }, Number.parseFloat, DOUBLES),
];
