import type { Column } from '../../columns/column.js';
import { SeriesColumn } from '../../columns/column.js';
import { LogCursor, logCodec, ValueLog } from '../../columns/value-log.js';
import { requireNumber, requireOptions, wrongType } from '../../core/arguments.js';
import { corrupt } from '../../core/bytes.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import type { Routine } from '../../core/routine.js';
import type { Definition } from '../../engine/definition.js';
import { builtIn, characteristicsOf, definitionOf, finishingBy } from '../../engine/definition.js';
import { logStep } from '../../engine/log-step.js';
import type { Scope } from '../../engine/scope.js';
import { snapshotting } from '../../engine/snapshot.js';
import { fork, reshaped } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import type { WindowInput, Windows } from '../../engine/windows.js';
import { resultsOf } from '../../engine/windows.js';
import type { Operand } from '../../operands/operand.js';
import { numberReader } from '../../selectors/family.js';
import type { Given, IfKnown, Reader } from '../../selectors/selector.js';
import { identity, readerOf } from '../../selectors/selector.js';
import { countStep } from '../sums/count.js';

/** The options of `rolling`. */
export interface RollingOptions {
  /** Gives results for the first windows too, which are not yet full. */
  partial?: boolean | undefined;
}

/** What has been kept of the elements. */
interface Kept {
  length: number;
  readonly logs: readonly ValueLog[];
}

const ELEMENTS: WindowInput = { selector: identity, family: undefined, owner: 'rolling' };

/** The windows of any collector. One that only grows goes on from the last; any other is collected afresh. */
function afresh(definition: Definition): Windows {
  const { supplier, accumulator, finisher } = definition;
  const resultSoFar = snapshotting(definition);
  return {
    inputs: [ELEMENTS],
    slide(sliding) {
      const cursor = new LogCursor(sliding.logOf(ELEMENTS));
      const growing = supplier();
      let taken = 0;
      return resultsOf(sliding, (last) => {
        if (resultSoFar !== undefined && last < sliding.size) {
          while (taken <= last) accumulator(growing, cursor.at(taken++));
          return resultSoFar(growing);
        }
        const container = supplier();
        for (let row = Math.max(0, last + 1 - sliding.size); row <= last; row++) accumulator(container, cursor.at(row));
        return finisher(container);
      });
    },
  };
}

function operandFor(scope: Scope, { selector, family, owner }: WindowInput): Operand {
  return family ? scope.numbers(selector, family, owner) : scope.requireKernelOperand(selector, owner);
}

/** A column with an entry for each element: what `collector` gives for the last `size` elements up to that one. */
export function rolling<T, R>(
  size: number,
  collector: Collector<Given<T>, unknown, R>,
  options?: RollingOptions,
): Collector<T, unknown, Column<NonNullable<R> | null>>;
/** The same, away from any stream, with the element type taken from the collector. */
export function rolling<T, R>(
  size: number,
  collector: Collector<T, unknown, R> & IfKnown<T>,
  options?: RollingOptions,
): Collector<T, unknown, Column<NonNullable<R> | null>>;
export function rolling(
  size: number,
  collector: Collector<unknown, unknown, unknown>,
  options: RollingOptions = {},
): Collector<unknown, unknown, Column<unknown>> {
  requireNumber(
    size,
    'the size of rolling',
    'a whole number from 1 up, or Infinity',
    (given) => given >= 1 && Math.floor(given) === given,
  );
  const inner = definitionOf(collector, 'the collector of rolling');
  requireOptions(options, 'rolling', ['partial']);
  const { partial = false } = options;
  if (typeof partial !== 'boolean') throw wrongType('the partial of rolling', 'a boolean', partial);
  const windows = inner.windows ?? afresh(inner);
  // Collectors that read a field alike share one copy of it.
  const isSame = (a: WindowInput, b: WindowInput): boolean =>
    a.selector === b.selector && typeof a.selector === 'string' && a.family === b.family;
  const positionOf = (input: WindowInput): number =>
    inputs.findIndex((other) => other === input || isSame(other, input));
  const inputs = windows.inputs.filter((input, i, all) => !all.slice(0, i).some((earlier) => isSame(earlier, input)));
  const readers = inputs.map(({ selector, family, owner }) =>
    family ? numberReader(selector, family, owner) : readerOf(selector, ''),
  );

  function* finish({ length, logs }: Kept): Routine<Column<unknown>> {
    const first = partial || size === Infinity ? 0 : Math.min(length, size - 1);
    return new SeriesColumn(
      yield* windows.slide({ size, first, length, logOf: (input) => logs[positionOf(input)] as ValueLog }),
    );
  }

  return builtIn<unknown, Kept, Column<unknown>>({
    plan: { factory: 'rolling', args: [size, collector, { partial }] },
    characteristics: characteristicsOf(),
    supplier: () => ({ length: 0, logs: inputs.map(() => new ValueLog()) }),
    accumulator(kept, element) {
      for (let i = 0; i < readers.length; i++) (kept.logs[i] as ValueLog).push((readers[i] as Reader)(element));
      kept.length++;
    },
    combiner(left, right) {
      for (const [i, log] of left.logs.entries()) log.append((right.logs[i] as ValueLog).stretches);
      left.length += right.length;
      return left;
    },
    ...finishingBy(finish),
    usage: using({ downstreams: [inner] }),
    codec: {
      write(out, { length, logs }) {
        out.count(length);
        for (const log of logs) logCodec.write(out, log);
      },
      read(input) {
        const kept = { length: input.count(), logs: inputs.map(() => logCodec.read(input)) };
        if (kept.logs.some(({ length }) => length !== kept.length)) throw corrupt("a window's values differ in number");
        return kept;
      },
    },
    compile(scope) {
      if (inner.windows === undefined)
        throw new Fallback(
          'rolling collects each window afresh, as its collector is not a count, a sum, an average, a spread, a minimum or a maximum.',
        );
      const steps = fork([countStep(scope), ...inputs.map((input) => logStep(scope, operandFor(scope, input)))]);
      return reshaped(steps, ([{ count }, ...logs]) => ({ length: count, logs }));
    },
  });
}
