import type { Column } from '../../columns/column.js';
import type { Series } from '../../columns/series.js';
import { LogCursor, type ValueLog } from '../../columns/value-log.js';
import { requireNumber, requireOptions, wrongType } from '../../core/arguments.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import type { Routine } from '../../core/routine.js';
import { definitionOf } from '../../plan/definition.js';
import { requireNoPlaces } from '../../plan/places.js';
import { using } from '../../plan/usage.js';
import type { WindowInput, Windows } from '../../plan/windows.js';
import type { Instant } from '../../selectors/calendar.js';
import { type AnySelector, type Given, type IfKnown, readerOf, type Selector } from '../../selectors/selector.js';
import { anyWindows } from './any-windows.js';
import { columnCollector } from './column-collector.js';
import { extremeWindows } from './extreme-windows.js';
import {
  eachRun,
  type KeepingFold,
  type Kept,
  keepingFold,
  keptCodec,
  type PerElement,
  type Runs,
} from './per-element.js';
import { quantileWindows } from './quantile-windows.js';
import { entriesOf, type Logged, type Sliding, type WindowFinder } from './sliding.js';
import { beforeSpan, spanStarts } from './spans.js';
import { COUNT_WINDOWS, sumWindows } from './sum-windows.js';

/** The options of `rolling`. */
export interface RollingOptions {
  /** Gives results for the first windows too, which are not yet full. A window by a span always has one. */
  partial?: boolean | undefined;
}

/** A window of the elements whose `by` is greater than the last one's less `span`. */
export interface Span<T> {
  /** Gives numbers or instants, which must not fall. */
  by: Selector<T, Instant>;
  /** For dates it is in milliseconds. */
  span: number;
}

const NAME = 'rolling';
const NO_KERNEL =
  'rolling keeps the elements, as its collector is not a count, a sum, an average, a spread, a quantile, a minimum or a maximum.';

function finderOf(windows: Windows): WindowFinder {
  switch (windows.method) {
    case 'count':
      return COUNT_WINDOWS;
    case 'sums':
      return sumWindows(windows.input, windows.windowed);
    case 'extreme':
      return extremeWindows(windows.input, windows.greatest);
    case 'quantiles':
      return quantileWindows(windows);
    case 'merged': {
      const parts = windows.parts.map(finderOf);
      return {
        inputs: parts.flatMap(({ inputs }) => inputs),
        *slide(sliding) {
          const columns: Series[] = [];
          for (const part of parts) columns.push(yield* part.slide(sliding));
          // Only a least or a greatest value can be missing, and its collector gives undefined.
          return yield* entriesOf(sliding, (row) =>
            windows.merge(columns.map((column) => column.at(row) ?? undefined)),
          );
        },
      };
    }
  }
}

function hasQuantiles(windows: Windows | undefined): boolean {
  return windows?.method === 'merged' ? windows.parts.some(hasQuantiles) : windows?.method === 'quantiles';
}

/** The codec of a window of quantiles, for which a record of format 1 has the elements in place of the values. */
function migrating({ codec, supplier, accumulator }: KeepingFold): Codec<Kept> {
  return {
    write(out, kept) {
      out.format = Math.max(out.format, 2);
      codec.write(out, kept);
    },
    read(input) {
      if (input.format > 1) return codec.read(input);
      const [{ length, logs }, kept] = [keptCodec(1).read(input), supplier()];
      const elements = new LogCursor(logs[0] as ValueLog);
      for (let row = 0; row < length; row++) accumulator(kept, elements.at(row));
      return kept;
    },
  };
}

function fillStarts(starts: Int32Array, size: number, least: number, from: number, to: number): void {
  for (let row = from; row < to; row++) starts[row] = Math.max(least, row + 1 - size);
}

/** The windows of the last `size` elements of each group. */
function* bySize(runs: Runs, size: number, partial: boolean): Routine<Sliding> {
  const { length, logOf } = runs;
  const lacking = partial || size === Infinity ? 0 : Math.min(length, size - 1);
  if (runs.ends.length <= 1) return { length, logOf, size, first: lacking };
  const [starts, wanted] = [new Int32Array(length), lacking > 0 ? new Uint8Array(length) : undefined];
  const most = Math.min(size, length);
  yield* eachRun(runs, (start, _, from, to) => {
    fillStarts(starts, most, start, from, to);
    wanted?.fill(0xff, Math.min(to, Math.max(from, start + lacking)), to);
  });
  return { length, logOf, size, first: 0, starts, wanted };
}

function checkedSpan(window: object): { by: AnySelector; span: number } {
  requireOptions(window, `the window of ${NAME}`, ['by', 'span']);
  const { by, span } = window as { by: AnySelector; span: unknown };
  readerOf(by, `the by of ${NAME}`);
  requireNumber(span, `the span of ${NAME}`, 'a number above 0', (given) => given > 0);
  return { by, span };
}

/** A column with an entry for each element: what `collector` gives for the window that ends with it, of `size` elements or of a span. */
export function rolling<T, R>(
  size: number | Span<Given<T>>,
  collector: Collector<Given<T>, unknown, R>,
  options?: RollingOptions,
): Collector<T, unknown, Column<NonNullable<R> | null>>;
/** The same, away from any stream, with the element type taken from the collector. */
export function rolling<T, R>(
  size: number | Span<T>,
  collector: Collector<T, unknown, R> & IfKnown<T>,
  options?: RollingOptions,
): Collector<T, unknown, Column<NonNullable<R> | null>>;
export function rolling(
  size: unknown,
  collector: Collector<unknown, unknown, unknown>,
  options: RollingOptions = {},
): Collector<unknown, unknown, Column<unknown>> {
  const window = typeof size === 'object' && size !== null ? checkedSpan(size) : undefined;
  const isSize = (given: number): boolean => given >= 1 && Math.floor(given) === given;
  if (!window)
    requireNumber(size, `the size of ${NAME}`, 'a whole number from 1 up, Infinity, or { by, span }', isSize);
  const inner = definitionOf(collector, `the collector of ${NAME}`);
  requireNoPlaces(inner, NAME);
  requireOptions(options, NAME, ['partial']);
  const { partial = false } = options;
  if (typeof partial !== 'boolean') throw wrongType(`the partial of ${NAME}`, 'a boolean', partial);
  const finder = inner.windows ? finderOf(inner.windows) : anyWindows(inner);
  const times: WindowInput[] = window ? [{ selector: window.by, family: 'Exact', owner: NAME, takesDates: true }] : [];
  const reach = ({ logOf }: Logged, row: number): number =>
    window ? beforeSpan(logOf(times[0] as WindowInput), row, window.span) : Math.max(0, row + 1 - (size as number));
  const perElement: PerElement = {
    inputs: [...times, ...finder.inputs],
    usage: using({ inputs: window ? [window.by] : [], downstreams: [inner] }),
    obstacle: inner.windows ? undefined : NO_KERNEL,
    givesNumbers: finder.givesNumbers,
    reach: finder.givesNumbers && size !== Infinity ? reach : undefined,
    *entries(runs) {
      if (!window) return yield* finder.slide(yield* bySize(runs, size as number, partial));
      const starts = yield* spanStarts(runs, times[0] as WindowInput, window.span);
      return yield* finder.slide({ length: runs.length, logOf: runs.logOf, size: Infinity, first: 0, starts });
    },
  };
  const fold = keepingFold(perElement);
  return columnCollector(
    { factory: NAME, args: window ? [window, collector] : [size, collector, { partial }] },
    perElement,
    !window && hasQuantiles(inner.windows) ? { ...fold, codec: migrating(fold) } : fold,
  );
}
