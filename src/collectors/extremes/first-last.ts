import { selectorAndOptions } from '../../core/arguments.js';
import { anyValue } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { isAbsent } from '../../core/missing.js';
import { compareNaturally } from '../../core/order.js';
import { ownValue } from '../../core/value-keys.js';
import { comparing } from '../../expressions/comparators.js';
import { presentRows } from '../../operands/masks.js';
import { define, eachResult, type Fold, type GroupRange, onCopy } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Rows } from '../../runtime/rows.js';
import type { AnySelector, Given, Picked, Picker, Reader, Selector } from '../../selectors/selector.js';
import { identity, readerOf } from '../../selectors/selector.js';
import { rowNumbers } from '../../steps/log-step.js';
import { requireKernelOperand, type Scope } from '../../steps/scope.js';
import { feeding, reshaped, type Step } from '../../steps/step.js';
import { BestRows, bestElementsStep } from './top-k-step.js';

/** The value that is first or last so far, and its key; `undefined` while there is none. */
interface End {
  value: unknown;
  key: unknown;
}

/** The options of `first` and `last`. */
export interface EndOptions<T> {
  /** Orders the elements, naturally, before the stream's own order does. One whose key is missing is skipped. */
  by?: Selector<T> | undefined;
}

/** A factory of collectors of the first or the last value. */
export interface EndFactory {
  /** Takes a field, or what a function gives. */
  <T, F extends string, V = never>(
    selector: Picker<T, F, V>,
    options?: EndOptions<Given<T>>,
  ): Collector<T, unknown, NonNullable<Picked<T, F, V>> | undefined>;
  /** Takes the elements themselves. */
  <T>(options?: EndOptions<Given<T>>): Collector<T, unknown, NonNullable<T> | undefined>;
  /** The same, with the selector left out. */
  <T>(selector: undefined, options?: EndOptions<Given<T>>): Collector<T, unknown, NonNullable<T> | undefined>;
}

interface EndStep extends Step<End> {
  /** Given where a group's value can be had without its key. */
  readonly valueIn?: (group: number) => unknown;
}

/** Ranks rows by their keys, and then by their numbers. Row numbers never tie, so the value, which is the last key, is only carried along. */
function endStep(
  scope: Scope,
  selector: AnySelector,
  by: AnySelector | undefined,
  isLast: boolean,
  owner: string,
): EndStep {
  const keys = by === undefined ? [] : [requireKernelOperand(scope, by, `the by of ${owner}`)];
  const order = [...keys, rowNumbers(scope.work)].map((operand) => ({
    operand: operand.finer ?? operand,
    descending: false,
  }));
  if (selector === identity && scope.hasRows) {
    const readKey = by === undefined ? () => undefined : readerOf(by, '');
    return reshaped(bestElementsStep(scope, order, isLast, 1, owner), ([value]) => ({
      value,
      key: value && readKey(value),
    }));
  }
  const values = requireKernelOperand(scope, selector, owner);
  const step = new BestRows(scope, [...order, { operand: values.wherePresent(), descending: false }], isLast, 1);
  const fold = (rows: Rows): void => {
    // A key is checked in every row, as the four functions read it in every one.
    for (const key of keys) if (!(key.finer ?? key).isColumn) rows.vector(key);
    step.fold(presentRows(rows, values));
  };
  const valueIn = (group: number): unknown => step.bestKeyOf(group, -1);
  const container = (group: number): End => ({
    value: valueIn(group),
    key: by === undefined ? undefined : step.bestKeyOf(group, 0),
  });
  return { ...feeding(step, fold), container, valueIn };
}

function ending(owner: string, isLast: boolean): EndFactory {
  return (given?: unknown, more?: unknown) => {
    const [selector = identity, { by }] = selectorAndOptions<{ by?: AnySelector }>(owner, ['by'], given, more) as [
      AnySelector | undefined,
      { by?: AnySelector },
    ];
    const read = readerOf(selector, `the selector of ${owner}`);
    const readKey = by === undefined ? undefined : readerOf(by, `the by of ${owner}`);
    const offer = (end: End, value: unknown, key: unknown): End => {
      if (isAbsent(value) || (readKey !== undefined && isAbsent(key))) return end;
      if (end.value !== undefined && (readKey === undefined || compareNaturally(end.key, key) <= 0) !== isLast)
        return end;
      end.value = value;
      end.key = key;
      return end;
    };
    const combiner = (left: End, { value, key }: End): End => offer(left, value, key);
    const conflicts = by === undefined ? undefined : { ...onCopy(combiner), keyIn: ({ key }: End) => key };
    const fold: Fold<End> = {
      supplier: () => ({ value: undefined, key: undefined }),
      accumulator: (end, element) => void offer(end, read(element), readKey?.(element)),
      combiner,
      conflicts,
      detached: ({ value, key }) => ({ value: ownValue(value), key: ownValue(key) }),
      usage: using({
        inputs: selector === identity ? [] : [selector],
        ranksBy: by === undefined ? undefined : comparing(by as Reader),
        picksElements: selector === identity,
        takes:
          by === undefined ? undefined : { count: 1, greatest: isLast, carried: selector === identity ? by : selector },
      }),
      codec: {
        write(out, { value, key }) {
          anyValue.write(out, value);
          anyValue.write(out, key);
        },
        read: (input) => ({ value: anyValue.read(input), key: anyValue.read(input) }),
      },
      compile(scope) {
        if (conflicts) scope.work.facts.rankedKeys.push([conflicts, scope.kernelOperand(by as AnySelector)]);
        return endStep(scope, selector, by, isLast, owner);
      },
    };
    const finishGroups = ({ valueIn }: EndStep, range: GroupRange) =>
      valueIn && eachResult(range, valueIn as () => never);
    const args = by === undefined ? [selector] : [selector, { by }];
    return define(owner, args, fold, ({ value }) => value as never, undefined, finishGroups);
  };
}

/** The first value that is not missing; `undefined` for none. With `by`, the first in the order of that. */
export const first: EndFactory = /* @__PURE__ */ ending('first', false);

/** The last value that is not missing; `undefined` for none. With `by`, the last in the order of that. */
export const last: EndFactory = /* @__PURE__ */ ending('last', true);
