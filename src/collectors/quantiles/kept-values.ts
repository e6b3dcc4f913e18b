import type { Codec } from '../../core/codec.js';
import type { Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Finishing } from '../../runtime/finishing-tasks.js';
import { numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { reshaped } from '../../steps/step.js';
import { valuesStep } from '../../steps/values-step.js';
import type { Part } from './interpolation.js';

/** Every value, in no order: those that came one by one, and parts that came whole. */
export interface Values {
  doubles: number[];
  /** The bigints that no double holds. */
  readonly integers: bigint[];
  readonly parts: Part[];
  /** Set where the kernels gathered them, and so can select among them. */
  readonly finishing?: Finishing;
}

const BLOCK = 65_536;
const SHORT_PART = 32;

function empty(): Values {
  return { doubles: [], integers: [], parts: [] };
}

function add(values: Values, value: number | bigint): void {
  if (typeof value === 'bigint' && !Number.isSafeInteger(Number(value))) values.integers.push(value);
  else if (values.doubles.push(Number(value)) === BLOCK) {
    values.parts.push(Float64Array.from(values.doubles));
    values.doubles = [];
  }
}

/** Its parts, none of which is empty. */
export function partsOf({ doubles, integers, parts }: Values): Part[] {
  return doubles.length + integers.length === 0
    ? parts
    : [...parts, doubles, integers].filter((part) => part.length > 0);
}

const codec: Codec<Values> = {
  write(out, values) {
    const byType = empty();
    for (const part of partsOf(values)) for (const value of part) add(byType, value);
    const doubles = [...byType.parts, byType.doubles] as ArrayLike<number>[];
    out.count(doubles.reduce((sum, part) => sum + part.length, 0));
    for (const part of doubles) for (let i = 0; i < part.length; i++) out.double(part[i] as number);
    out.count(byType.integers.length);
    for (const integer of byType.integers) out.bigint(integer);
  },
  read(input) {
    const values = empty();
    for (let left = input.length(); left > 0; left--) add(values, input.double());
    for (let left = input.length(); left > 0; left--) add(values, input.bigint());
    return values;
  },
};

/** Keeps every number that `owner` takes. */
export function valuesFold(selector: AnySelector, owner: string, takesDates: boolean): Fold<Values> {
  const read = numberReader(selector, 'Exact', owner, takesDates);
  return {
    supplier: empty,
    accumulator(values, element) {
      const value = read(element);
      if (value !== undefined) add(values, value);
    },
    combiner(left, given) {
      const right = left === given ? { ...left, doubles: [...left.doubles] } : given;
      // Only a typed part never changes, and only a long one is worth keeping apart.
      for (const part of [...partsOf(right)]) {
        if (ArrayBuffer.isView(part) && part.length >= SHORT_PART) left.parts.push(part);
        else for (let i = 0, { length } = part; i < length; i++) add(left, part[i] as number | bigint);
      }
      return left;
    },
    usage: using({ inputs: [selector] }),
    codec,
    compile: (scope) =>
      reshaped(valuesStep(scope, scope.numbers(selector, 'Exact', owner, takesDates)), (parts) => ({
        ...empty(),
        parts,
      })),
  };
}
