import { joinLimbs } from '../../columns/decimal-series.js';
import { MAX_SCALE } from '../../core/digits.js';
import { Fallback } from '../../core/fallback.js';
import { isAbsent } from '../../core/missing.js';
import { rescaled } from '../../exact/decimal.js';
import { addNumber, type CountedSum, emptyCountedSum } from '../../exact/exact-sum.js';
import { applying, type Expression, selectorOf } from '../../expressions/expression.js';
import { type ExactFormula, inputsOf, unitsOfFormula } from '../../expressions/operations/exactly.js';
import { INT64, Lane } from '../../memory/storage.js';
import { codeTable } from '../../operands/code-table.js';
import { dictionaryOf } from '../../operands/column-operand.js';
import { NotComputable } from '../../operands/condition.js';
import { asDoubles } from '../../operands/conversions.js';
import { presentRows } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import { LONG_MIN } from '../../selectors/family.js';
import { identity, type Reader } from '../../selectors/selector.js';
import type { Scope } from '../../steps/scope.js';
import { feeding, fork, reshaped, type Step } from '../../steps/step.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { longSum } from './counted-sum.js';
import { unitsAt } from './decimal-units.js';
import { estimateOf } from './estimates.js';
import { type ExactOperand, exactOperand, powerOfTen, type Units } from './exact-units.js';
import { sumStep } from './sum-fold.js';

/** What the kernels write for a value that they leave to JavaScript. */
const UNDECIDED = LONG_MIN;

/** A way to round some rows: `quickly` writes their units and tells whether any is undecided, which `exactly` then gives. */
interface Rounding {
  readonly rowsWithValues: (rows: Rows) => Rows;
  readonly quickly: (rows: Rows, target: number) => number | boolean;
  readonly exactly: (rows: Rows, index: number) => bigint;
}

function roundingStep(scope: Scope, { rowsWithValues, quickly, exactly }: Rounding): Step<CountedSum> {
  const rounded = new Operand(scope.work, { lane: Lane.I64, big: true, nullable: false }, (rows) => {
    const { machine, count, ids } = rows;
    const units = machine.scratch(8 * count);
    for (let i = quickly(rows, units) ? 0 : count; i < count; i++) {
      if (machine.i32[units / 4 + 2 * i + 1] !== -(2 ** 31) || machine.i32[units / 4 + 2 * i] !== 0) continue;
      const exact = exactly(rows, i);
      const fits = BigInt.asIntN(64, exact) === exact;
      if (!fits) addNumber(step.parts.totalOf(ids && (machine.u32[ids / 4 + i] as number)), exact);
      machine.i64[units / 8 + i] = fits ? exact : 0n;
    }
    return { address: units, present: 0 };
  });
  const step = sumStep(scope.where(), rounded);
  scope.work.facts.cost += 1;
  // Rounding may refuse a value, and adds to the totals: it must see no row that was left out.
  scope.work.facts.hasChecks = true;
  const fed = feeding(step, (all) => {
    const rows = rowsWithValues(all);
    // Rounding adds to the totals, so it must be done once and no more.
    if (rows.count > 0) rows.vector(rounded);
    step.fold(rows);
  });
  return Object.assign(fed, { parts: step.parts });
}

/** Digits that lose no place are summed as they are, a limb at a time. */
function digitsStep(scope: Scope, limbs: readonly Operand[], scale: number): Step<CountedSum> {
  const [low, high, wider] = limbs as [Operand, ...Operand[]];
  const stored = low.column?.series.layout.scale as number;
  if (stored <= scale)
    return reshaped(fork(limbs.map((limb) => sumStep(scope, limb))), (sums) => {
      const total = { ...emptyCountedSum(), count: sums[0]?.count as number };
      addNumber(total, rescaled({ unscaled: joinLimbs(sums.map(longSum)), scale: stored }, scale));
      return total;
    });
  return roundingStep(scope, {
    rowsWithValues: (rows) => rows.having(low),
    // Dividing by NaN decides nothing.
    quickly: (rows, target) =>
      statisticsKernels(rows.machine).unitsOfDigits(
        rows.vector(low).address,
        high ? rows.vector(high).address : 0,
        rows.count,
        wider ? NaN : Number(`1e${stored - scale}`),
        target,
      ),
    exactly: (rows, index) =>
      rescaled({ unscaled: joinLimbs(limbs.map((limb) => limb.valueAt(rows, index) as bigint)), scale: stored }, scale),
  });
}

/** The step of a formula that is computed exactly; `undefined` if that must be called. */
function formulaStep(scope: Scope, formula: ExactFormula, scale: number): Step<CountedSum> | undefined {
  let operand: ExactOperand;
  try {
    operand = exactOperand(scope, formula);
  } catch (error) {
    if (error instanceof NotComputable) return undefined;
    throw error;
  }
  const unitsAtRow = (rows: Rows, index: number): bigint | undefined => {
    try {
      return unitsOfFormula(formula, operand.inputsAt(rows, index), scale);
    } catch {
      throw new Fallback('A formula is given a value that is no decimal.');
    }
  };
  const estimate = estimateOf(scope, formula);
  let units: Units;
  return roundingStep(scope, {
    rowsWithValues(all) {
      const { machine, count } = all;
      units = operand.unitsOf(all);
      const { address, present } = units;
      // A bad value is an error even beside a missing one.
      for (let i = present === 0 ? count : machine.kernels.findNaN(address, count); i < count; i++)
        if (machine.u8[present + i] === 0 && Number.isNaN(machine.f64[address / 8 + i])) unitsAtRow(all, i);
      const rows = all.keep(present);
      if (rows !== all && rows.count > 0) units = operand.unitsOf(rows);
      return rows;
    },
    quickly(rows, target) {
      const [kernels, { count }] = [statisticsKernels(rows.machine), rows];
      const divisor = units.scale > MAX_SCALE ? NaN : powerOfTen(Math.max(0, units.scale - scale));
      const isAnyLeft = kernels.roundUnits(
        units.address,
        count,
        powerOfTen(Math.max(0, scale - units.scale)),
        divisor,
        target,
      );
      if (!isAnyLeft || estimate === undefined) return isAnyLeft;
      const [values, sizes] = [rows.vector(estimate.values).address, rows.vector(estimate.sizes).address];
      return kernels.decideByEstimates(values, sizes, count, powerOfTen(scale), estimate.error, target);
    },
    exactly: (rows, index) => unitsAtRow(rows, index) as bigint,
  });
}

/** What a decimal collector adds up. */
export interface Amounts {
  readonly amount: Expression;
  /** Given if that is computed without rounding. */
  readonly formula: ExactFormula | undefined;
  readonly scale: number;
  readonly owner: string;
}

/** The step that sums and counts some amounts, in units of the last of their places. */
export function decimalStep(scope: Scope, { amount, formula, scale, owner }: Amounts): Step<CountedSum> {
  const selector = selectorOf(amount);
  const limbs = scope.limbs(selector);
  if (limbs !== undefined) return digitsStep(scope, limbs, scale);
  const exact = formula && formulaStep(scope, formula, scale);
  if (exact !== undefined) return exact;

  const unitsOf = unitsAt(scale, selector, owner);
  const asLong: Reader = (value) => (isAbsent(value) ? undefined : BigInt(unitsOf(value) as number));
  // The kernels would compute such a formula on doubles, so it is called.
  const called =
    formula &&
    applying(
      { name: 'a formula on decimals', reader: () => (element) => unitsOfFormula(formula, inputsOf(element), scale) },
      [amount],
    );
  const [values, isCalled] = scope.valuesOrCalls(
    called ?? amount,
    `the selector of ${owner}`,
    called ? identity : asLong,
    { storage: INT64, nullable: true },
  );
  if (isCalled) return sumStep(scope, values);
  if (values.dates) throw new Fallback(`${owner} is given dates.`);
  const tryUnits = (value: unknown): bigint | undefined => {
    try {
      return asLong(value) as bigint | undefined;
    } catch {
      return undefined;
    }
  };
  const table =
    values.dictionary &&
    codeTable(values, 8, (value) => {
      const units = tryUnits(value) ?? UNDECIDED;
      return BigInt.asIntN(64, units) === units ? units : UNDECIDED;
    });
  const entries = table && dictionaryOf(values);
  const source = table ? values : asDoubles(values);
  return roundingStep(scope, {
    rowsWithValues: (rows) => presentRows(rows, values),
    quickly(rows, target) {
      const { machine, count } = rows;
      const { address } = rows.vector(source);
      if (table) return statisticsKernels(machine).unitsOfCodes(address, count, table(), target);
      return statisticsKernels(machine).unitsOfDoubles(address, count, Number(`1e${scale}`), target);
    },
    exactly(rows, index) {
      const code = rows.machine.i32[rows.vector(values).address / 4 + index] as number;
      const units = tryUnits(entries ? entries().valueAt(code) : values.valueAt(rows, index));
      if (units === undefined) throw new Fallback(`${owner} is given a value that is no decimal.`);
      return units;
    },
  });
}
