// Puts a function's syntax together: constants are folded, and whatever might throw is kept.

import { isPlainDate } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { spelled } from '../operations/spelled.js';
import { type Literal, literal, Obstacle, partsOf, type Syntax, translate } from './syntax.js';

/** A function whose operations nest deeper than this is called. */
const DEEPEST = 40;
/** So is one that has more operations, once each variable is replaced by its value. */
const MOST_OPERATIONS = 2000;

/** The operators that may leave out all their operands but the first. */
const LAZY = ['?:', '&&', '||', '??'];

/** Whether computing some syntax is to compute a part: it is that part, or a field within it. */
function covers(syntax: Syntax, part: Syntax): boolean {
  if (syntax.kind !== 'field' || part.kind !== 'field') return syntax === part;
  return syntax.name === part.name && (part.links ?? []).every((link, i) => link === syntax.links?.[i]);
}

function isAlwaysEvaluated(part: Syntax, whole: Syntax): boolean {
  if (covers(whole, part) || whole.kind !== 'operation') return covers(whole, part);
  return whole.operands
    .slice(0, LAZY.includes(whole.operator) ? 1 : undefined)
    .some((operand) => isAlwaysEvaluated(part, operand));
}

function givesBooleans(syntax: Syntax): boolean {
  if (syntax.kind !== 'operation') return false;
  const { operator, operands } = syntax;
  return operator === '&&' || operator === '||'
    ? operands.every(givesBooleans)
    : /^([<>]=?|[=!]==?|unary !)$/.test(operator);
}

/** Builds the syntax of one function. */
export class Composer {
  /** The parts that take a name such as `Math` or `undefined` for the global one, which a source alone does not show. */
  readonly assumed = new Set<Syntax>();
  private readonly measures = new Map<Syntax, readonly [height: number, size: number]>();

  /** Whether some syntax is a constant that can be relied on without a trial. */
  isSettled(syntax: Syntax): syntax is Literal {
    return syntax.kind === 'literal' && !this.assumed.has(syntax);
  }

  private folded(operation: Syntax, operands: readonly Syntax[]): Syntax {
    let result: Syntax;
    try {
      result = literal(translate(operation).read(undefined));
    } catch {
      throw new Obstacle('has constants that throw');
    }
    if (operands.some((operand) => this.assumed.has(operand))) this.assumed.add(result);
    return result;
  }

  /** An operator on some operands. */
  operation(operator: string, ...operands: Syntax[]): Syntax {
    if (spelled(operator) === undefined) throw new Obstacle(`uses ${operator.replace('unary ', '')}`);
    // A list may only be the function's result.
    if (operands.some((operand) => operand.kind === 'operation' && operand.operator === 'list'))
      throw new Obstacle('makes an object');
    const hasDate = operands.some((operand) => operand.kind === 'literal' && isPlainDate(operand.value));
    // A date in a formula is a copy, so it is never the very object that a row holds.
    if (
      hasDate &&
      /^[=!]=/.test(operator) &&
      !operands.some((operand) => operand.kind === 'literal' && isAbsent(operand.value))
    )
      throw new Obstacle(`compares dates by ${operator}, which tells objects apart and not times`);
    const operation: Syntax = { kind: 'operation', operator, operands };
    if (operands.every(({ kind }) => kind === 'literal')) return this.folded(operation, operands);
    let [height, size] = [0, 1];
    for (const [ownHeight, ownSize] of operands.map((operand) => this.measures.get(operand) ?? [0, 0]))
      [height, size] = [Math.max(height, ownHeight + 1), size + ownSize];
    if (height > DEEPEST) throw new Obstacle(`nests more than ${DEEPEST} deep`);
    if (size > MOST_OPERATIONS) throw new Obstacle(`has more than ${MOST_OPERATIONS} operations`);
    this.measures.set(operation, [height, size]);
    return operation;
  }

  /** `test ? then : otherwise`. The early returns of a predicate become `&&` and `||`, whose kernels make no column of booleans. */
  choice(test: Syntax, then: Syntax, otherwise: Syntax): Syntax {
    const truthOf = (branch: Syntax): boolean | undefined =>
      this.isSettled(branch) && typeof branch.value === 'boolean' ? branch.value : undefined;
    const [ifSo, ifNot] = [truthOf(then), truthOf(otherwise)];
    if (ifSo === ifNot) return this.operation('?:', test, then, otherwise);
    const fails = this.operation('unary !', test);
    const passes = givesBooleans(test) ? test : this.operation('unary !', fails);
    if (ifSo !== undefined && ifNot !== undefined) return ifSo ? passes : fails;
    if (ifSo !== undefined)
      return ifSo ? this.operation('||', passes, otherwise) : this.operation('&&', fails, otherwise);
    return ifNot ? this.operation('||', fails, then) : this.operation('&&', passes, then);
  }

  /** `first, rest`: the first is computed only for its errors, as a variable's value is before any use of it. */
  sequence(first: Syntax, rest: Syntax): Syntax {
    if (first.kind !== 'field' && first.kind !== 'operation') return rest;
    // A job takes a plain field from every element, wherever the formula names it.
    const isTaken =
      first.kind === 'field' && !first.links
        ? partsOf(rest).some((part) => covers(part, first))
        : isAlwaysEvaluated(first, rest);
    return isTaken ? rest : this.operation(',', first, rest);
  }
}
