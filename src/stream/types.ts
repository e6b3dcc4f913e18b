import type { Flattened } from '../collectors/composition/composition.js';
import type {
  DoubleSummaryStatistics,
  IntSummaryStatistics,
  LongSummaryStatistics,
} from '../collectors/sums/summary-statistics.js';
import type { Collector } from '../core/collector.js';
import type { Flattenable } from '../core/flatten.js';
import type { Missing } from '../core/missing.js';
import type { Order } from '../expressions/comparators.js';
import type { Test } from '../expressions/predicates.js';
import type { Explanation } from '../run/route.js';
import type { ParallelOptions } from '../run/scheduler.js';
import type { JavaFamily } from '../selectors/family.js';
import type { Computing, Numeric, Selected, Selector } from '../selectors/selector.js';

/** How a stream runs: at once; in parallel; or in parallel over batches, with no way back. */
export type Mode = 'sequential' | 'parallel' | 'batches';

/** What a terminal operation gives in a mode. */
export type Outcome<M extends Mode, R> = M extends 'sequential' ? R : Promise<R>;

/** The stream of `T` in a mode. */
export type StreamIn<M extends Mode, T> = {
  sequential: Stream<T>;
  parallel: ParallelStream<T>;
  batches: BatchStream<T>;
}[M];

/** The numeric stream of a family in a mode. */
export type NumericStreamIn<M extends Mode, F extends JavaFamily, T = NumberOf<F>> = {
  sequential: NumericStream<F, T>;
  parallel: ParallelNumericStream<F, T>;
  batches: NumericBatchStream<F, T>;
}[M];

type NumberOf<F extends JavaFamily> = F extends 'Long' ? bigint : number;

/** Only where the project's `lib` knows `Symbol.dispose`, so that the types compile in any. */
export type MaybeDisposable = SymbolConstructor extends { readonly dispose: infer Key extends symbol }
  ? Record<Key, () => void>
  : Record<never, never>;

/** The operations of every stream. Each uses up its receiver, but for `explain`, `isParallel` and `close`. */
export interface Operations<T, M extends Mode> extends MaybeDisposable {
  /** Keeps the elements that pass, with their type narrowed. */
  filter<U extends T>(predicate: (element: T) => element is U): [T] extends [U] ? this : StreamIn<M, U>;
  /** Keeps the elements that pass. */
  filter(predicate: Test<T>): this;
  /** Gives what a function or a formula makes of each element. */
  map<V>(mapper: Computing<T, V>): StreamIn<M, V>;
  /** Gives a field of each element, or what any selector picks. */
  map<S extends Selector<T>>(mapper: S): StreamIn<M, Selected<T, S>>;
  /** Gives the elements of the stream or iterable that `mapper` picks. A stream is closed afterwards. */
  flatMap<S extends Selector<T, Flattenable<unknown>>>(mapper: S): StreamIn<M, Flattened<Selected<T, S>>>;
  /** Gives whatever `mapper` hands to its consumer for each element. As in Java, name the type: `mapMulti<string>(…)`. */
  mapMulti<V>(mapper: (element: T, consumer: (item: V) => void) => unknown): StreamIn<M, V>;
  /** As `flatMap`, giving a numeric stream of 32-bit integers. */
  flatMapToInt(mapper: Selector<T, Flattenable<Numeric>>): NumericStreamIn<M, 'Int'>;
  /** As `flatMap`, giving a numeric stream of 64-bit integers. */
  flatMapToLong(mapper: Selector<T, Flattenable<Numeric>>): NumericStreamIn<M, 'Long'>;
  /** As `flatMap`, giving a numeric stream of doubles. */
  flatMapToDouble(mapper: Selector<T, Flattenable<Numeric>>): NumericStreamIn<M, 'Double'>;
  /** A numeric stream of 32-bit integers; by default, of the elements themselves. */
  mapToInt(mapper?: Selector<T, Numeric>): NumericStreamIn<M, 'Int'>;
  /** A numeric stream of 64-bit integers, as bigints. */
  mapToLong(mapper?: Selector<T, Numeric>): NumericStreamIn<M, 'Long'>;
  /** A numeric stream of doubles. */
  mapToDouble(mapper?: Selector<T, Numeric>): NumericStreamIn<M, 'Double'>;
  /** The same elements, as a stream that is not numeric. */
  boxed(): StreamIn<M, T>;
  /** Keeps the first of the elements that are one `Map` key. */
  distinct(): this;
  /** Sorts stably; by default in the natural order. */
  sorted(order?: Order<T>): this;
  /** Shows each element to `action` as it passes. */
  peek(action: (element: T) => unknown): this;
  /** Keeps at most `count` elements. */
  limit(count: number): this;
  /** Leaves out the first `count` elements. */
  skip(count: number): this;
  /** Keeps the elements before the first that fails. */
  takeWhile(predicate: Test<T>): this;
  /** Keeps the elements from the first that fails. */
  dropWhile(predicate: Test<T>): this;
  /** Says that order does not matter, which lets a `CONCURRENT` collector use one container. */
  unordered(): this;
  /** Has `close` call `handler`. */
  onClose(handler: () => unknown): this;

  /** Folds the elements with a collector. */
  collect<R>(collector: Collector<T, unknown, R>): Outcome<M, R>;
  /** Folds the elements into containers. `combiner` adds the right one to the left. */
  collect<R>(
    supplier: () => R,
    accumulator: (container: R, element: T) => unknown,
    combiner: (left: R, right: R) => unknown,
  ): Outcome<M, R>;
  /** Reduces with an associative operator; `undefined` for no elements. */
  reduce(operator: (a: T, b: T) => T): Outcome<M, T | undefined>;
  /** Reduces, starting each partition from `identity`. */
  reduce(identity: T, operator: (a: T, b: T) => T): Outcome<M, T>;
  /** Reduces to another type. `combiner` joins the results of partitions. */
  reduce<U>(identity: U, accumulator: (result: U, element: T) => U, combiner: (left: U, right: U) => U): Outcome<M, U>;
  /** How many elements there are. */
  count(): Outcome<M, number>;
  /** Whether any element passes. It stops at the first that does. */
  anyMatch(predicate: Test<T>): Outcome<M, boolean>;
  /** Whether every element passes. It stops at the first that does not. */
  allMatch(predicate: Test<T>): Outcome<M, boolean>;
  /** Whether no element passes. It stops at the first that does. */
  noneMatch(predicate: Test<T>): Outcome<M, boolean>;
  /** The first element, or `undefined`. */
  findFirst(): Outcome<M, T | undefined>;
  /** Some element, or `undefined`. */
  findAny(): Outcome<M, T | undefined>;
  /** Calls `action` for each element. */
  forEach(action: (element: T) => unknown): Outcome<M, void>;
  /** Calls `action` for each element, in encounter order. */
  forEachOrdered(action: (element: T) => unknown): Outcome<M, void>;
  /** The elements one at a time. Unless the stream is sequential, the iterator is async. */
  iterator(): M extends 'sequential' ? IterableIterator<T> : AsyncIterableIterator<T>;
  /** The elements in a plain array. */
  toArray(): Outcome<M, T[]>;
  /** The elements in a frozen array. */
  toList(): Outcome<M, readonly T[]>;

  /** How `collect(collector)` would run. It runs nothing, and leaves the stream unused. */
  explain(collector: Collector<T, unknown, unknown>): Explanation;
  /** Whether the terminal operations return promises. */
  isParallel(): boolean;
  /** Runs the close handlers, once. The stream cannot be used afterwards. */
  close(): void;
}

/** What has numbers for its elements, of which some may be missing. */
interface OfNumbers {
  toArray(): (number | Missing)[] | Promise<(number | Missing)[]>;
}

/** The figures of a stream that has no family. Those of numbers are as for doubles. */
export interface Figures<T, M extends Mode> {
  /** The exact sum of a stream of numbers; 0 for none. */
  sum(this: OfNumbers): Outcome<M, number>;
  /** The exact mean of a stream of numbers, rounded once; `undefined` for none. */
  average(this: OfNumbers): Outcome<M, number | undefined>;
  /** The count, sum, bounds and mean of a stream of numbers. */
  summaryStatistics(this: OfNumbers): Outcome<M, DoubleSummaryStatistics>;
  /** The least of a stream of numbers; NaN if any is, and `undefined` for none. */
  min(this: OfNumbers): Outcome<M, number | undefined>;
  /** The first least element, or `undefined`. */
  min(order: Order<T>): Outcome<M, T | undefined>;
  /** The greatest of a stream of numbers; NaN if any is, and `undefined` for none. */
  max(this: OfNumbers): Outcome<M, number | undefined>;
  /** The first greatest element, or `undefined`. */
  max(order: Order<T>): Outcome<M, T | undefined>;
}

/** What a numeric stream adds. Missing values are skipped. */
export interface NumericOperations<F extends JavaFamily, T, M extends Mode> {
  /** Gives what a function makes of each value, as a stream that is not numeric. */
  mapToObj<V>(mapper: (value: T) => V): StreamIn<M, V>;
  /** The same values as 64-bit integers. */
  asLongStream(): NumericStreamIn<M, 'Long'>;
  /** The same values as doubles. */
  asDoubleStream(): NumericStreamIn<M, 'Double'>;
  /** The exact sum; 0 for no values. */
  sum(): Outcome<M, NumberOf<F>>;
  /** The exact mean, rounded once; `undefined` for no values. */
  average(): Outcome<M, number | undefined>;
  /** The count, sum, bounds and mean. */
  summaryStatistics(): Outcome<
    M,
    { Int: IntSummaryStatistics; Long: LongSummaryStatistics; Double: DoubleSummaryStatistics }[F]
  >;
  /** The least value; NaN if any is, and `undefined` for none. */
  min(): Outcome<M, NumberOf<F> | undefined>;
  /** The first least element, or `undefined`. */
  min(order: Order<T>): Outcome<M, T | undefined>;
  /** The greatest value; NaN if any is, and `undefined` for none. */
  max(): Outcome<M, NumberOf<F> | undefined>;
  /** The first greatest element, or `undefined`. */
  max(order: Order<T>): Outcome<M, T | undefined>;
}

/** A lazy, single-use sequence of elements. */
export interface Stream<T> extends Operations<T, 'sequential'>, Figures<T, 'sequential'>, Iterable<T> {
  /** Makes the terminal operations return promises, and use workers where that is quicker. */
  parallel(options?: ParallelOptions): ParallelStream<T>;
  sequential(): Stream<T>;
}

/** A stream whose terminal operations return promises. */
export interface ParallelStream<T> extends Operations<T, 'parallel'>, Figures<T, 'parallel'>, AsyncIterable<T> {
  /** Replaces the options. */
  parallel(options?: ParallelOptions): ParallelStream<T>;
  sequential(): Stream<T>;
}

/** A parallel stream over batches. */
export interface BatchStream<T> extends Operations<T, 'batches'>, Figures<T, 'batches'>, AsyncIterable<T> {
  /** Sets the options. */
  parallel(options?: ParallelOptions): BatchStream<T>;
}

/** A stream of Java's `int`, `long` or `double`. */
export interface NumericStream<F extends JavaFamily, T = NumberOf<F>>
  extends Operations<T, 'sequential'>,
    NumericOperations<F, T, 'sequential'>,
    Iterable<T> {
  /** Makes the terminal operations return promises, and use workers where that is quicker. */
  parallel(options?: ParallelOptions): ParallelNumericStream<F, T>;
  sequential(): NumericStream<F, T>;
}

/** A numeric stream whose terminal operations return promises. */
export interface ParallelNumericStream<F extends JavaFamily, T = NumberOf<F>>
  extends Operations<T, 'parallel'>,
    NumericOperations<F, T, 'parallel'>,
    AsyncIterable<T> {
  /** Replaces the options. */
  parallel(options?: ParallelOptions): ParallelNumericStream<F, T>;
  sequential(): NumericStream<F, T>;
}

/** A numeric stream over batches. */
export interface NumericBatchStream<F extends JavaFamily, T = NumberOf<F>>
  extends Operations<T, 'batches'>,
    NumericOperations<F, T, 'batches'>,
    AsyncIterable<T> {
  /** Sets the options. */
  parallel(options?: ParallelOptions): NumericBatchStream<F, T>;
}
