import { chosen } from '../../operands/choices.js';
import { connected, negation, truthiness } from '../../operands/connectives.js';
import type { Expression, One, Operation, Two } from '../expression.js';
import { applying, chained, operationOf, selectorOf } from '../expression.js';
import { missingKindAmong } from './choices.js';
import { membership } from './comparisons.js';

/** True where its operand is not. */
export const NOT: Operation<One> = {
  name: 'not',
  spellings: [
    { text: 'unary !' },
    { text: 'Boolean', arity: [1, 1], build: (operands) => applying(NOT, [applying(NOT as Operation, operands)]) },
  ],
  reader:
    ([{ read }]) =>
    (element) =>
      !read(element),
  condition: (compiler, [operand], place) => negation(compiler.condition(operand, place)),
};

/** What a test for equality reads, and its constant, if `isIn` would treat that alike. */
function equalityIn(part: Expression): { readonly subject: Expression; readonly constant: unknown } | undefined {
  if (part.kind !== 'operation') return undefined;
  const [subject, constant] = [part.operands[0], part.operation.equals];
  const isPlain = typeof constant === 'string' || Number.isFinite(constant);
  return isPlain && (subject?.kind === 'field' || subject?.kind === 'element') ? { subject, constant } : undefined;
}

/** The parts of an `or`, where each run of `eq` on one field is one `isIn`, which reads the field once. */
function withMemberships(parts: readonly Expression[]): Expression[] {
  const equalities = parts.map(equalityIn);
  const subjects = equalities.map((equality) => equality && selectorOf(equality.subject));
  const joined: Expression[] = [];
  for (let start = 0, end = 1; start < parts.length; start = end++) {
    while (subjects[start] !== undefined && subjects[end] === subjects[start]) end++;
    const constants = equalities.slice(start, end).map((equality) => equality?.constant);
    const subject = constants.length > 1 ? equalities[start]?.subject : undefined;
    joined.push(subject ? applying(membership(constants), [subject]) : (parts[start] as Expression));
  }
  return joined;
}

/** A predicate of any number of parts, which stops at the first that settles it. */
function junction(name: string, needsAll: boolean): Operation {
  const operation: Operation = {
    name,
    isChain: true,
    reader(operands) {
      let links: readonly Expression[] | undefined;
      return (element) => {
        links ??= chained(operation, operands);
        for (const { read } of links) if (Boolean(read(element)) !== needsAll) return !needsAll;
        return needsAll;
      };
    },
    condition(compiler, operands, place) {
      const links = chained(operation, operands);
      return connected(compiler.work, needsAll, needsAll ? links : withMemberships(links), (part) =>
        compiler.condition(part, place),
      );
    },
    mayPass(statistics, operands) {
      const links = chained(operation, operands);
      return needsAll ? statistics.mayPass(links) : links.some((link) => statistics.mayPass([link]));
    },
  };
  return operation;
}

/** True where all its operands are. */
export const AND: Operation = junction('and', true);
/** True where any of its operands is. */
export const OR: Operation = junction('or', false);

/** JavaScript's `&&` or `||`, which gives one of its operands. Of two predicates, it is their junction. */
function logical(text: string, onPredicates: Operation): Operation<Two> {
  const isAnd = onPredicates === AND;
  const build = (operands: readonly Expression[]): Expression =>
    applying(operands.every(givesBooleans) ? onPredicates : (operation as Operation), operands);
  const operation: Operation<Two> = {
    name: text,
    spellings: [{ text, build }],
    reader:
      ([a, b]) =>
      (element) =>
        isAnd ? a.read(element) && b.read(element) : a.read(element) || b.read(element),
    value(compiler, [a, b]) {
      const [first, second] = [compiler.value(a), compiler.value(b)];
      return isAnd ? chosen(truthiness(first), second, first) : chosen(truthiness(first), first, second, true);
    },
    condition: (compiler, operands, place) =>
      connected(compiler.work, isAnd, operands, (part) => compiler.condition(part, place)),
    missingKind: (compiler, [a, b]) => missingKindAmong(compiler, isAnd ? [a, b] : [b]),
    mayPass: (statistics, operands) => onPredicates.mayPass?.(statistics, operands) ?? true,
  };
  return operation;
}

function givesBooleans(expression: Expression): boolean {
  const operation = operationOf(expression);
  return operation?.condition !== undefined && operation.value === undefined;
}

/** `&&` and `||`. */
export const LOGICAL: readonly Operation[] = [logical('&&', AND), logical('||', OR)];
