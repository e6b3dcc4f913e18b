import type { Vector } from '../../columns/series.js';
import { isAbsent } from '../../core/missing.js';
import { chosen } from '../../operands/choices.js';
import type { MissingKind } from '../../operands/condition.js';
import { presence } from '../../operands/connectives.js';
import { constantOperand } from '../../operands/constants.js';
import { required } from '../../operands/conversions.js';
import { opposite } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import type { Compiler, Expression, One, Operation, Three, Two } from '../expression.js';

/** The first of two operands where it is present, and else the second. */
function orElse(first: Operand, second: Operand): Operand {
  return first.nullable || first.dictionary ? chosen(presence(first), first, second, true) : first;
}

/** What JavaScript sees where a value that comes from any of these operands is missing. */
export function missingKindAmong(compiler: Compiler, operands: readonly Expression[]): MissingKind {
  const kinds = operands.flatMap((operand) =>
    operand.kind === 'constant' && !isAbsent(operand.value) ? [] : [compiler.missingKind(operand)],
  );
  const [first = 'null'] = kinds;
  return first !== 'coerced' && kinds.every((kind) => kind === first) ? first : 'either';
}

/** Its second operand where the first passes, and else its third. Only that one is read. */
export const WHEN: Operation<Three> = {
  name: 'when',
  spellings: [{ text: '?:' }],
  reader:
    ([test, then, otherwise]) =>
    (element) =>
      (test.read(element) ? then : otherwise).read(element),
  value: (compiler, [test, then, otherwise]) =>
    chosen(compiler.condition(test, 'the predicate of when'), compiler.value(then), compiler.value(otherwise)),
  missingKind: (compiler, [, ...choices]) => missingKindAmong(compiler, choices),
};

/** The first operand that is not missing, or else `null`. */
export const COALESCE: Operation = {
  name: 'coalesce',
  takesAbsentFields: true,
  reader: (operands) => (element) => {
    for (const { read } of operands) {
      const value = read(element);
      if (!isAbsent(value)) return value;
    }
    return null;
  },
  value(compiler, operands) {
    const values = operands.flatMap((operand) => {
      if (compiler.lacks(operand)) return [];
      const value = compiler.value(operand);
      compiler.work.facts.hasConditions = true;
      return [value];
    });
    return values.length === 0
      ? constantOperand(compiler.work, null)
      : values.reduceRight((rest, first) => orElse(first, rest));
  },
};

/** JavaScript's `??`, which leaves a missing second operand as it is. */
export const NULLISH: Operation<Two> = {
  name: '??',
  spellings: [{ text: '??' }],
  reader:
    ([a, b]) =>
    (element) =>
      a.read(element) ?? b.read(element),
  value: (compiler, [a, b]) => orElse(compiler.value(a), compiler.value(b)),
  missingKind: (compiler, [, b]) => missingKindAmong(compiler, [b]),
};

/** JavaScript's comma: the second operand, once the first has been computed for its errors. */
export const SEQUENCE: Operation<Two> = {
  name: ',',
  spellings: [{ text: ',' }],
  reader:
    ([first, rest]) =>
    (element) => {
      first.read(element);
      return rest.read(element);
    },
  value(compiler, [first, rest]) {
    const check = checkOf(compiler, first);
    const values = compiler.value(rest);
    return check ? new Operand(compiler.work, values, (rows) => check(rows) && rows.vector(values)) : values;
  },
  condition(compiler, [first, rest], place) {
    const check = checkOf(compiler, first);
    const test = compiler.condition(rest, place);
    return check ? { name: `,${compiler.work.operandCount++}`, mask: (rows) => check(rows) && test.mask(rows) } : test;
  },
  missingKind: (compiler, [, rest]) => compiler.missingKind(rest),
};

/** An `if` whose branch only throws. The function itself is then called, for its own error. */
export const THROW_IF: Operation<One> = {
  name: 'throw',
  spellings: [{ text: 'throw if' }],
  reader:
    ([test]) =>
    (element) => {
      if (test.read(element)) throw new Error('A function throws.');
    },
  value(compiler, [test]) {
    const { mask } = compiler.condition(test, 'a test');
    return required(constantOperand(compiler.work, 0), (rows) => opposite(rows, mask(rows)));
  },
};

/** A function that computes an expression for some rows, unless that cannot fail. */
function checkOf(compiler: Compiler, expression: Expression): ((rows: Rows) => Vector) | undefined {
  const values = compiler.value(expression);
  const { hasEffects, mayRefuse } = compiler.work.facts;
  const readsWithin = expression.fields.some((use) => typeof use === 'object' && use.kind === 'inner');
  return hasEffects || mayRefuse || readsWithin ? (rows) => rows.vector(values) : undefined;
}
