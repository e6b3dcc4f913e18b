import type { Vector } from '../columns/series.js';
import { isAbsent } from '../core/missing.js';
import { Lane } from '../memory/storage.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Dictionary } from '../text/dictionary.js';
import { codeTable } from './code-table.js';
import { computedCodes } from './computed-codes.js';
import { type Condition, NotComputable } from './condition.js';
import { constantBehind, constantOperand, filledWith } from './constants.js';
import { asDoubles } from './conversions.js';
import { blended, constantMask, opposite } from './masks.js';
import { Operand } from './operand.js';

const isVoid = (operand: Operand): boolean => {
  const constant = constantBehind(operand);
  return constant !== undefined && isAbsent(constant.value);
};

/** Operands of codes, with the codes of one dictionary. */
export function withJointCodes(operands: readonly Operand[]): Operand[] {
  const { work } = operands[0] as Operand;
  const [holds, ...others] = new Set(operands.flatMap(({ dictionary }) => (dictionary ? [dictionary.holds] : [])));
  const use = computedCodes(others.length === 0 ? holds : undefined);
  const current = (): Dictionary => use.series.layout.dictionary as Dictionary;
  const dictionary = current();
  // Only a column's entries come in an order that differs between threads.
  dictionary.isLocal = operands.some((operand) => operand.dictionary && work.facts.codeUses.has(operand.dictionary));
  if (dictionary.isLocal) work.facts.codeUses.set(dictionary, use);
  else for (const operand of operands) for (const value of operand.dictionary?.values ?? []) dictionary.codeOf(value);
  const type = { lane: Lane.I32, big: false, dictionary };
  return operands.map((operand) => {
    if (isVoid(operand)) return filledWith(work, type, 0);
    const constant = constantBehind(operand);
    if (constant && !dictionary.isLocal) return filledWith(work, type, dictionary.codeOf(constant.value));
    const table = codeTable(operand, 4, (value) => current().codeOf(value), current);
    work.facts.cost += 0.5;
    return new Operand(work, { ...type, nullable: false }, (rows) => {
      const codes = rows.vector(operand).address;
      const address = rows.machine.scratch(4 * rows.count);
      rows.machine.kernels.lookUpWords(codes, rows.count, table(), address);
      return { address, present: 0 };
    });
  });
}

/** The same values in operands of one type. */
function unified(operands: readonly Operand[]): Operand[] {
  const typed = operands.filter((operand) => !isVoid(operand));
  const first = typed.find((operand) => !constantBehind(operand)) ?? typed[0];
  if (first === undefined) return [...operands];
  const { work, big, dates, dictionary } = first;
  if (typed.some((operand) => operand.big !== big || operand.dates !== dates || !operand.dictionary !== !dictionary))
    throw new NotComputable('gives values of several types');
  if (dictionary) return withJointCodes(operands);
  if (big && typed.some(({ lane }) => lane !== first.lane)) throw new NotComputable('gives bigints of several kinds');
  const isInt = (operand: Operand): boolean => {
    const value = constantBehind(operand)?.value;
    return typeof value === 'number' ? Object.is(value | 0, value) : operand.lane === Lane.I32;
  };
  const lane = big ? first.lane : typed.every(isInt) ? Lane.I32 : Lane.F64;
  return operands.map((operand) => {
    if (operand.lane === lane && !isVoid(operand)) return operand;
    const constant = constantBehind(operand);
    return constant
      ? filledWith(work, { lane, big, dates }, (constant.value as number | null) ?? undefined)
      : asDoubles(operand);
  });
}

/** What `then` gives where the condition holds, and else what `otherwise` gives. `then` may be known to be present there. */
export function chosen(condition: Condition, then: Operand, otherwise: Operand, isThenPresent = false): Operand {
  const { work } = then;
  return work.once(`when ${condition.name} ${then.id} ${otherwise.id}`, () => {
    const [a, b] = unified([then, otherwise]) as [Operand, Operand];
    const isLazy = work.facts.hasEffects;
    const nullable = b.nullable || (a.nullable && !isThenPresent);
    const { lane, big, dates, dictionary } = a;
    work.facts.cost += 0.5;
    return new Operand(work, { lane, big, dates, dictionary, nullable }, (rows) => {
      const mask = condition.mask(rows);
      if (mask === 0) return rows.vector(a);
      const branch = (operand: Operand, marked: () => number): Vector =>
        isLazy && !operand.isColumn
          ? rows.computeWhere(marked(), operand.bytes, (kept) => kept.vector(operand))
          : rows.vector(operand);
      const [first, second] = [branch(a, () => mask), branch(b, () => opposite(rows, mask))];
      const address = blended(rows, a.bytes, mask, first.address, second.address);
      if (!nullable || (first.present === 0 && second.present === 0)) return { address, present: 0 };
      const all = constantMask(rows, 0xff);
      return { address, present: blended(rows, 1, mask, first.present || all, second.present || all) };
    });
  });
}

/** A condition as values that are `true` and `false`. */
export function asBooleans(work: Workspace, condition: Condition): Operand {
  return chosen(condition, constantOperand(work, true), constantOperand(work, false));
}
