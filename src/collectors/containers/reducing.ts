import { requireFunction } from '../../core/arguments.js';
import { anyValue } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { ownValue } from '../../core/value-keys.js';
import { builtIn, characteristicsOf, type Fold, noKernel, onCopy } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { type AnySelector, type Given, identity, readerOf, type Selector } from '../../selectors/selector.js';

interface Reduction {
  present: boolean;
  value: unknown;
}

/** Reduces the elements with an associative operator; `undefined` for none. */
export function reducing<T>(operator: (a: T, b: T) => Given<T>): Collector<T, unknown, T | undefined>;
/** Reduces the elements, starting each partition from `identity`. */
export function reducing<T>(identity: T, operator: (a: T, b: T) => T): Collector<T, unknown, T>;
/** Reduces what `mapper` picks, starting each partition from `identity`. */
export function reducing<T, U>(
  identity: U,
  mapper: Selector<T, U>,
  operator: (a: U, b: U) => U,
): Collector<T, unknown, U>;
export function reducing(...args: unknown[]): Collector<unknown, unknown, unknown> {
  const operator = args.at(-1) as (a: unknown, b: unknown) => unknown;
  requireFunction(operator, 'the operator of reducing');
  const mapper = args.length > 2 ? args[1] : identity;
  const read = readerOf(mapper, 'the mapper of reducing');
  const add = (reduction: Reduction, value: unknown): void => {
    reduction.value = reduction.present ? operator(reduction.value, value) : value;
    reduction.present = true;
  };
  const combiner = (left: Reduction, right: Reduction): Reduction => {
    if (right.present) add(left, right.value);
    return left;
  };
  const fold: Fold<Reduction> = {
    supplier: () => (args.length > 1 ? { present: true, value: args[0] } : { present: false, value: undefined }),
    accumulator: (reduction, element) => add(reduction, read(element)),
    combiner,
    conflicts: onCopy(combiner),
    detached: ({ present, value }) => ({ present, value: ownValue(value) }),
    usage: using({ inputs: [mapper as AnySelector], traits: ['shows partitions'] }),
    codec: {
      write(out, { present, value }) {
        out.byte(Number(present));
        anyValue.write(out, value);
      },
      read: (input) => ({ present: input.flag(), value: anyValue.read(input) }),
    },
    compile: noKernel('reducing'),
  };
  return builtIn<unknown, Reduction, unknown>({
    plan: { factory: 'reducing', args },
    ...fold,
    characteristics: characteristicsOf(),
    finisher: ({ value }) => (args.length > 1 ? value : (value ?? undefined)),
    finisherOnlyReads: true,
  });
}
