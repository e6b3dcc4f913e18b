// `exactly` on the kernels. In a tile, each value is a whole number of units of one decimal place, which a double holds exactly while
// it is below 2^52. A row whose digits do not fit becomes NaN, and is computed with bigints.

import { joinLimbs } from '../../columns/decimal-series.js';
import type { Digits } from '../../core/digits.js';
import { nearestNumber, parseDigits } from '../../exact/decimal.js';
import { type Expression, selectorOf } from '../../expressions/expression.js';
import type { ExactFormula, ExactInputs } from '../../expressions/operations/exactly.js';
import { Lane } from '../../memory/storage.js';
import { dictionaryOf } from '../../operands/column-operand.js';
import { type Condition, NotComputable } from '../../operands/condition.js';
import { asDoubles, asMilliseconds } from '../../operands/conversions.js';
import { entriesIn, MappedEntries } from '../../operands/mapped-entries.js';
import { blended, both, constantMask, either, opposite } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import type { Scope } from '../../steps/scope.js';
import { OPERATOR_CODES } from '../../wasm/operator-codes.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';

/** The values of some rows. A missing one has no units. */
export interface Units {
  readonly address: number;
  /** The mask of those that are present, or 0 if all are. */
  readonly present: number;
  readonly scale: number;
}

/** A formula compiled for the kernels. */
export interface ExactOperand {
  unitsOf(rows: Rows): Units;
  /** What the formula reads of one row, to compute that with bigints. */
  inputsAt(rows: Rows, index: number): ExactInputs;
}

type Leaf = ExactFormula & { kind: 'value' };

interface CompiledLeaf {
  unitsOf(rows: Rows): Units;
  valueAt(rows: Rows, index: number): unknown;
}

/** A value's places are raised no further than this. */
const MOST_PLACES = 15;

/** A power of ten, or NaN if no double is one. */
export const powerOfTen = (places: number): number => (places > 22 ? NaN : Number(`1e${places}`));

/** Doubles as units of the fewest places that nearly all the rows so far have needed. */
function unitsOfDoubles(doubles: Operand): CompiledLeaf['unitsOf'] {
  let scale = 0;
  return (rows) => {
    const { machine, count } = rows;
    const [source, address] = [doubles.cleared(rows), machine.scratch(8 * count)];
    const misfitsAt = (places: number): number =>
      statisticsKernels(machine).toUnits(source, count, powerOfTen(places), address);
    let misfits = misfitsAt(scale);
    for (let tries = 0; misfits > count >> 8 && tries < MOST_PLACES; tries++) {
      let [places, sampled] = [scale, 0];
      for (let i = 0; i < count && sampled < 8; i++) {
        if (!Number.isNaN(machine.f64[address / 8 + i])) continue;
        const own = parseDigits(String(machine.f64[source / 8 + i]))?.scale ?? 0;
        if (own > scale && own <= MOST_PLACES) places = places === scale ? own : Math.min(places, own);
        sampled++;
      }
      const fewer = places > scale ? misfitsAt(places) : misfits;
      if (fewer >= misfits) {
        if (places > scale) misfitsAt(scale);
        break;
      }
      [scale, misfits] = [places, fewer];
    }
    return { address, present: rows.vector(doubles).present, scale };
  };
}

/** The number that prints as some text or digits do, or NaN. */
function plainNumber({ digitsOf }: Leaf, value: unknown): number | null {
  if (value === null) return null;
  try {
    const digits = digitsOf(value);
    return digits.scale <= MOST_PLACES && Math.abs(Number(digits.unscaled)) < 1e15 ? nearestNumber(digits) : NaN;
  } catch {
    return NaN;
  }
}

function storedDigits(limbs: readonly Operand[]): CompiledLeaf {
  const [low, high, wider] = limbs as [Operand, ...Operand[]];
  const scale = low.column?.series.layout.scale as number;
  if (scale < 0) throw new NotComputable('reads decimals that have a negative scale');
  return {
    unitsOf(rows) {
      const { machine, count } = rows;
      const address = machine.scratch(8 * count);
      statisticsKernels(machine).unitsOfDigits(
        low.cleared(rows),
        high?.cleared(rows) ?? 0,
        count,
        wider ? NaN : 1,
        address,
      );
      machine.kernels.toDoubles(Lane.I64, address, count, address);
      statisticsKernels(machine).dropInexact(address, count);
      return { address, present: rows.vector(low).present, scale };
    },
    valueAt: (rows, index): Digits | null =>
      low.valueAt(rows, index) === null
        ? null
        : { unscaled: joinLimbs(limbs.map((limb) => limb.valueAt(rows, index) as bigint)), scale },
  };
}

function compileLeaf(scope: Scope, leaf: Leaf): CompiledLeaf {
  const { expression } = leaf;
  if (scope.lacks(expression))
    return {
      unitsOf: (rows) => ({ address: zeros(rows), present: constantMask(rows, 0), scale: 0 }),
      valueAt: () => null,
    };
  const limbs = expression.kind === 'field' ? scope.limbs(selectorOf(expression)) : undefined;
  if (limbs !== undefined) return storedDigits(limbs);
  const found = scope.kernelOperand(expression);
  // Both sides of a choice are computed, so a key that a lookup lacks must fail only in a row that comes to use it.
  const given = found instanceof MappedEntries ? found.orNaN() : found;
  const values = given && !leaf.keepsNoise ? asMilliseconds(given) : given;
  if (values === undefined || values.dates) throw new NotComputable('reads what the kernels cannot take as decimals');
  if (!values.dictionary)
    return { unitsOf: unitsOfDoubles(asDoubles(values)), valueAt: (rows, i) => values.valueAt(rows, i) };
  const [entries, type] = [dictionaryOf(values), { lane: Lane.F64, big: false, nullable: true }];
  return {
    unitsOf: unitsOfDoubles(new MappedEntries(entriesIn(values), (value) => plainNumber(leaf, value ?? null), type)),
    valueAt: (rows, index) => entries().valueAt(rows.machine.i32[rows.vector(values).address / 4 + index] as number),
  };
}

function zeros({ machine, count }: Rows): number {
  const address = machine.scratch(8 * count);
  machine.kernels.fillBytes(address, 0, 8 * count);
  return address;
}

function calculate({ machine, count }: Rows, code: number, a: number, b: number, step = 64): number {
  const target = machine.scratch(8 * count);
  machine.kernels.calculate(code, a, 64, b, step, count, target);
  statisticsKernels(machine).dropInexact(target, count);
  return target;
}

/** The address of some units as those of more places. */
function atScale(rows: Rows, { address, scale }: Units, wanted: number): number {
  if (wanted === scale) return address;
  const factor = rows.machine.stage(new Float64Array(8).fill(powerOfTen(wanted - scale)));
  return calculate(rows, OPERATOR_CODES.times, address, factor, 0);
}

/** The values of `a` where a mask is set, and of `b` elsewhere. */
function chosen(rows: Rows, mask: number, a: Units, b: Units): Units {
  if (mask === 0) return a;
  const scale = Math.max(a.scale, b.scale);
  const present =
    a.present + b.present && either(rows, both(rows, mask, a.present), both(rows, opposite(rows, mask), b.present));
  return { address: blended(rows, 8, mask, atScale(rows, a, scale), atScale(rows, b, scale)), present, scale };
}

/** Compiles a formula. Throws `NotComputable` if it must be called instead. */
export function exactOperand(scope: Scope, whole: ExactFormula): ExactOperand {
  const { facts } = scope.work;
  const leaves = new Map<Leaf, CompiledLeaf>();
  const conditions = new Map<Expression, Condition>();
  const compile = (formula: ExactFormula, isChosen: boolean): CompiledLeaf['unitsOf'] => {
    if (formula.kind === 'value')
      return (leaves.set(formula, compileLeaf(scope, formula)).get(formula) as CompiledLeaf).unitsOf;
    if (formula.kind === 'when') {
      const condition = scope.kernelCondition(formula.test);
      // Both choices are computed for every row, so a test within one must not be able to fail.
      if (isChosen && facts.hasChecks) throw new NotComputable('has a test within a choice');
      conditions.set(formula.test, condition);
      const [then, otherwise] = [compile(formula.operands[0], true), compile(formula.operands[1], true)];
      return (rows) => chosen(rows, condition.mask(rows), then(rows), otherwise(rows));
    }
    const operands = formula.operands.map((operand, i) =>
      compile(operand, isChosen || (formula.kind === 'coalesce' && i > 0)),
    );
    if (formula.kind === 'coalesce')
      return (rows) => operands.map((units) => units(rows)).reduceRight((rest, first) => orElse(rows, first, rest));
    const { code, addsPlaces } = formula.arithmetic;
    return (rows) => {
      const terms = operands.map((units) => units(rows)) as [Units, ...Units[]];
      if (terms.length === 1)
        return { ...terms[0], address: calculate(rows, code, terms[0].address, terms[0].address) };
      return terms.reduce((a, b) => {
        const scale = addsPlaces ? a.scale + b.scale : Math.max(a.scale, b.scale);
        const [left, right] = addsPlaces ? [a.address, b.address] : [atScale(rows, a, scale), atScale(rows, b, scale)];
        return { address: calculate(rows, code, left, right), present: both(rows, a.present, b.present), scale };
      });
    };
  };
  const unitsOf = compile(whole, false);
  facts.hasChecks = true;
  facts.cost += 2 * leaves.size;
  return {
    unitsOf,
    inputsAt: (rows, index) => ({
      valueOf: (leaf) => leaves.get(leaf)?.valueAt(rows, index),
      passes(test) {
        const mask = (conditions.get(test) as Condition).mask(rows);
        return mask === 0 || rows.machine.u8[mask + index] !== 0;
      },
    }),
  };
}

/** The values of `first` where it has them. Where it has none, it may still hide a bad value, whose NaN must go on. */
function orElse(rows: Rows, first: Units, rest: Units): Units {
  if (first.present === 0) return first;
  const nothing = calculate(rows, OPERATOR_CODES.minus, first.address, first.address);
  return chosen(rows, first.present, first, {
    ...rest,
    address: calculate(rows, OPERATOR_CODES.plus, rest.address, nothing),
  });
}
