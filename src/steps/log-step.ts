import { ValueLog } from '../columns/value-log.js';
import { Lane, type TypedArray } from '../memory/storage.js';
import { keepCodes } from '../operands/column-operand.js';
import { maskWords } from '../operands/masks.js';
import { Operand } from '../operands/operand.js';
import type { Workspace } from '../runtime/workspace.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';
import type { Scope } from './scope.js';
import { fork, reshaped, type Step } from './step.js';
import { valuesStep } from './values-step.js';

/** A word for each row that is zero where `operand` is missing. */
function presenceOf(operand: Operand): Operand {
  return new Operand(operand.work, { lane: Lane.I32, big: false, nullable: false }, (rows) => ({
    address: maskWords(rows, rows.vector(operand).present),
    present: 0,
  }));
}

/** Whether some values are a whole column that was made for this job, and that nothing else in it will read again. */
function mayGiveAway({ ownsSource, facts }: Workspace, { buffer, byteLength }: TypedArray): boolean {
  if (!ownsSource || facts.holdsElements || byteLength !== buffer.byteLength) return false;
  return facts.keptArrays.filter((array) => array.buffer === buffer).length === 1;
}

/** The step that keeps every value of `operand` in order, missing ones too. */
export function logStep(scope: Scope, operand: Operand): Step<ValueLog> {
  const { big, dates, isFine, dictionary, nullable } = operand;
  keepCodes(operand);
  const values = valuesStep(scope, nullable ? operand.wherePresent() : operand);
  const both = fork<TypedArray[][]>(nullable ? [values, valuesStep(scope, presenceOf(operand))] : [values]);
  const type = { big, dates, isFine, dictionary };
  // Both steps get the same rows, and so cut them into the same parts.
  const step = reshaped(both, ([parts = [], masks]) =>
    new ValueLog().append(
      parts.map((part, i) => ({
        values: part,
        present: masks?.[i] as Int32Array | undefined,
        type,
        isOwn: mayGiveAway(scope.work, part),
      })),
    ),
  );
  return { ...step, commutative: false };
}

/** The number of each row, as states know it. */
export function rowNumbers(work: Workspace): Operand {
  return work.once(
    'row numbers',
    () =>
      new Operand(work, { lane: Lane.F64, big: false, nullable: false }, (rows) => {
        const { machine, count } = rows;
        const [address, first] = [machine.scratch(8 * count), machine.stage(new Float64Array(8).fill(rows.firstRow))];
        machine.kernels.toDoubles(Lane.I32, rows.positions(), count, address);
        machine.kernels.calculate(OPERATOR_CODES.plus, address, 64, first, 0, count, address);
        return { address, present: 0 };
      }),
  );
}
