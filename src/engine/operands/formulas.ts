import { isAbsent } from '../../core/missing.js';
import { type Plan, planOf } from '../../core/plan.js';
import { OPERATORS, type Operator } from '../../selectors/arithmetic.js';
import { edgesOf } from '../../selectors/binning.js';
import type { CalendarUnit, DatePart, StartOptions, ZoneOptions } from '../../selectors/calendar.js';
import type { JavaFamily } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { asTerm, calculated, coerced } from './arithmetic.js';
import { asBooleans, chosen } from './choices.js';
import { type Compiler, constantIn, type MissingKind, NotComputable } from './compiler.js';
import { conditionOf, givesBooleans, truthiness } from './conditions.js';
import { presence } from './connectives.js';
import { constantOperand } from './constants.js';
import { binned, seenAs } from './conversions.js';
import type { Operand } from './operand.js';
import { dateParts, unitStarts } from './time.js';

function termOf(compiler: Compiler, term: unknown, owner: string): Operand {
  if (typeof term === 'number') return compiler.value(term);
  return asTerm(compiler.numbers(term as AnySelector, 'Exact', owner, true));
}

/** The first of two operands where it is present, and else the second. */
function orElse(first: Operand, second: Operand): Operand {
  return first.nullable || first.dictionary ? chosen(presence(first), first, second, true) : first;
}

function logicalOf(compiler: Compiler, operator: unknown, a: unknown, b: unknown): Operand {
  const [first, second] = [compiler.value(a), compiler.value(b)];
  if (operator === '??') return orElse(first, second);
  return operator === '&&' ? chosen(truthiness(first), second, first) : chosen(truthiness(first), first, second, true);
}

/** Compiles one of the library's selectors. Throws `NotComputable` if it must be called. */
export function operandOf(compiler: Compiler, selector: unknown): Operand {
  const { work } = compiler;
  const plan = planOf(selector) as Plan;
  const { factory, args } = plan;
  const [a, b, c] = args;
  if (factory in OPERATORS)
    return calculated(
      factory as Operator,
      args.map((term) => termOf(compiler, term, factory)),
    );
  if (givesBooleans(selector)) return asBooleans(work, conditionOf(compiler, selector, `a part of ${factory}`));
  switch (factory) {
    case 'field':
      return compiler.value(a);
    case 'constant':
      return constantOperand(work, a);
    case 'binning':
      return binned(compiler.numbers(a as AnySelector, 'Double', 'binning', true), edgesOf(plan));
    case 'startOf':
      return unitStarts(
        compiler.numbers(b as AnySelector, 'Double', factory, true),
        a as CalendarUnit,
        c as Required<StartOptions>,
      );
    case 'datePart':
      return dateParts(
        compiler.numbers(b as AnySelector, 'Double', factory, true),
        a as DatePart,
        (c as ZoneOptions).timeZone as string,
      );
    case 'converting':
      return seenAs(compiler.numbers(a as AnySelector, b as JavaFamily, `mapTo${b}`), b === 'Long');
    case 'toNumber':
      return coerced(compiler.value(a), compiler.missingKind(a), b as boolean);
    case 'logical':
      return logicalOf(compiler, a, b, c);
    case 'when':
      return chosen(compiler.condition(a, 'the predicate of when'), compiler.value(b), compiler.value(c));
    case 'coalesce': {
      const operands = args.flatMap((operand) => {
        if (compiler.lacks(operand)) return [];
        const values = compiler.value(operand);
        work.hasConditions = true;
        return [values];
      });
      return operands.length === 0
        ? constantOperand(work, null)
        : operands.reduceRight((rest, first) => orElse(first, rest));
    }
    default:
      throw new NotComputable(`is ${factory}, which the kernels do not compute`);
  }
}

/** What JavaScript sees where one of the library's selectors gives a missing value. */
export function missingKindOf(compiler: Compiler, { factory, args }: Plan): MissingKind {
  const [a, b, c] = args;
  const common = (...operands: unknown[]): MissingKind => {
    const kinds = operands.flatMap((operand) => {
      const constant = constantIn(operand);
      return constant !== undefined && !isAbsent(constant.value) ? [] : [compiler.missingKind(operand)];
    });
    const [first = 'null'] = kinds;
    return first !== 'coerced' && kinds.every((kind) => kind === first) ? first : 'either';
  };
  if (factory === 'field' || factory === 'arrow') return compiler.missingKind(a);
  if (factory === 'when' || (factory === 'logical' && a === '&&')) return common(b, c);
  if (factory === 'logical') return common(c);
  return factory === 'converting' || (factory === 'constant' && a === undefined) ? 'undefined' : 'null';
}
