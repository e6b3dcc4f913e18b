import { annotation } from '../core/annotation.js';
import { isPlainDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { LANE_STORAGES, Lane, type Storage } from '../memory/storage.js';
import type { Workspace } from '../runtime/workspace.js';
import { type CodedType, Dictionary } from '../text/dictionary.js';
import { NotComputable, nameOfConstant } from './condition.js';
import { constantMask } from './masks.js';
import { Operand, type ValueType } from './operand.js';
import { rangeOfConstant } from './ranges.js';

/** An operand that is one value in every row, or missing in all. */
export function filledWith(
  work: Workspace,
  type: Omit<ValueType, 'nullable'>,
  value: number | bigint | undefined,
): Operand {
  const { array, bytes } = LANE_STORAGES[type.lane] as Storage;
  const lanes = new array(1);
  if (value !== undefined) lanes[0] = type.lane === Lane.I64 || type.lane === Lane.U64 ? BigInt(value) : Number(value);
  return new Operand(work, { nullable: value === undefined, ...type }, (rows) => {
    const { machine, count } = rows;
    const address = machine.scratch(bytes * count);
    machine.kernels.fillLanes(bytes, machine.stage(lanes), count, address);
    return { address, present: value === undefined ? constantMask(rows, 0) : 0 };
  });
}

function constantOf(work: Workspace, value: unknown): Operand {
  if (isAbsent(value) || typeof value === 'number')
    return filledWith(work, { lane: Lane.F64, big: false, range: rangeOfConstant(value ?? NaN) }, value ?? undefined);
  if (isPlainDate(value)) return filledWith(work, { lane: Lane.F64, big: false, dates: true }, value.getTime());
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value)
    return filledWith(work, { lane: Lane.I64, big: true }, value);
  if (typeof value !== 'string' && typeof value !== 'boolean')
    throw new NotComputable('has a constant that no column could hold');
  const dictionary = Dictionary.of(typeof value as CodedType);
  return filledWith(work, { lane: Lane.I32, big: false, dictionary }, dictionary.codeOf(value));
}

const constants = /* @__PURE__ */ annotation<{ readonly value: unknown }>();

/** The operand for a constant. */
export function constantOperand(work: Workspace, value: unknown): Operand {
  const operand = work.once(`constant ${nameOfConstant(work, value)}`, () => constantOf(work, value));
  constants.set(operand, { value });
  return operand;
}

/** The value of an operand that `constantOperand` made, in a box. */
export function constantBehind(operand: Operand): { readonly value: unknown } | undefined {
  return constants.get(operand);
}
