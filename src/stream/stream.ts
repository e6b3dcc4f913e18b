import type { AnyTable, ArrowTableLike, IfNamed, MadeTable, RowOf, TableLike, ValueOf } from '../columns/types.js';
import { requireFunction, taking, wrongType } from '../core/arguments.js';
import { failure } from '../core/errors.js';
import { isAbsent } from '../core/missing.js';
import type { BigIntArray, NumberArray } from '../memory/storage.js';
import { pipelineOn, type Source } from '../run/pipeline.js';
import { END } from '../run/reading.js';
import { batchSourceOf } from '../run/sources/batch-source.js';
import { ConcatSource } from '../run/sources/concat-source.js';
import { type RandomOptions, randomSource, rangeSource } from '../run/sources/made-sources.js';
import { ArraySource, familyOf, pulledSource, sourceOf } from '../run/sources/source.js';
import type { JavaFamily } from '../selectors/family.js';
import type { Given } from '../selectors/selector.js';
import { Stage } from './stage.js';
import type * as types from './types.js';

/** A lazy, single-use sequence of elements. */
export type Stream<T> = types.Stream<T>;

type Sequential<T> = types.Operations<T, 'sequential'>;
type Synchronous<T> = Sequential<T> | types.Operations<T, 'parallel'>;

type Batches<B> = Iterable<B> | AsyncIterable<B> | { getReader(): { read(): Promise<{ value?: B | undefined }> } };

/** What `Stream.builder` gives. Its methods may be passed around as plain functions. */
export interface StreamBuilder<T> {
  /** Adds an element. */
  accept(element: T): void;
  /** Adds an element, and gives this builder. */
  add(element: T): StreamBuilder<T>;
  /** The stream of the elements. The builder cannot be used afterwards. */
  build(): Stream<T>;
}

/** The ways to start a stream. */
export interface StreamFactory {
  // TypeScript types a call within the argument just once, by the first overload, so that one must expect nothing of it.
  // Its second type parameter keeps it from a call that names the type of the rows.
  /** The rows of a table that the library made, with any columns that were added to it. */
  from<S extends MadeTable, _Unnamed>(source: S): Stream<RowOf<S>>;
  /** The numbers of a float array, as a Double stream. */
  from(source: Float32Array | Float64Array): types.NumericStream<'Double'>;
  /** The bigints of a 64-bit array, as a Long stream. */
  from(source: BigIntArray): types.NumericStream<'Long'>;
  /** The numbers of a `Uint32Array`, which may not fit an Int, as a Long stream. */
  from(source: Uint32Array): types.NumericStream<'Long', number>;
  /** The numbers of any other typed array, as an Int stream. */
  from(source: Exclude<NumberArray, Float32Array | Float64Array | Uint32Array>): types.NumericStream<'Int'>;
  /** The rows of an Arrow table or record batch. Name their type, or have fields checked only at run time. */
  from<Row = Record<string, unknown>>(source: ArrowTableLike): Stream<Row>;
  /** The items of an array, an Arrow vector, a `Column` or any other iterable. */
  from<T>(source: Iterable<T>): Stream<T>;
  /** The rows of a table: a plain object of columns of one length. */
  from<S extends TableLike<S>>(source: S): Stream<RowOf<S>>;
  /** The same with the type of the rows named. */
  from<Row = never>(source: IfNamed<Row, AnyTable>): Stream<Row>;
  /** The rows of tables that the library made, such as those of a file, as one parallel stream in bounded memory. */
  fromBatches<S extends MadeTable, _Unnamed>(batches: Batches<S>): types.BatchStream<RowOf<S>>;
  /** The rows of Arrow batches, as one parallel stream in bounded memory. */
  fromBatches<Row = Record<string, unknown>>(batches: Batches<ArrowTableLike>): types.BatchStream<Row>;
  /** The items of each batch, as one parallel stream in bounded memory. */
  fromBatches<B extends Iterable<unknown>, _Unnamed>(batches: Batches<B>): types.BatchStream<ValueOf<B>>;
  /** The same with the type of the items named. */
  fromBatches<T>(batches: Batches<Iterable<T>>): types.BatchStream<T>;
  /** The rows of each table, as one parallel stream in bounded memory. */
  fromBatches<S extends TableLike<S>>(batches: Batches<S>): types.BatchStream<RowOf<S>>;

  /** The same with the type of the rows named, as for a file. */
  fromBatches<Row>(batches: Batches<AnyTable>): types.BatchStream<Row>;
  /** These elements. */
  of<T>(...elements: T[]): Stream<T>;
  /** This element, or none if it is `null` or `undefined`. */
  ofNullable<T>(element: T): Stream<NonNullable<T>>;
  /** Gathers elements for a stream, one by one. */
  builder<T>(): StreamBuilder<T>;
  /** No elements. */
  empty<T>(): Stream<T>;
  /** The elements of one stream and then another's. It is parallel if either is, and closing it closes both. */
  concat<F extends JavaFamily, T>(
    first: types.NumericStream<F, T>,
    second: types.NumericStream<Given<F>, T>,
  ): types.NumericStream<F, T>;
  concat<F extends JavaFamily, T>(
    first: types.NumericStream<F, T> | types.ParallelNumericStream<F, T>,
    second: types.NumericStream<Given<F>, T> | types.ParallelNumericStream<Given<F>, T>,
  ): types.ParallelNumericStream<F, T>;
  concat<T, U = T>(first: Sequential<T>, second: Sequential<U>): Stream<T | U>;
  concat<T, U = T>(first: Synchronous<T>, second: Synchronous<U>): types.ParallelStream<T | U>;
  concat<T, U = T>(
    first: Synchronous<T> | types.Operations<T, 'batches'>,
    second: Synchronous<U> | types.Operations<U, 'batches'>,
  ): types.BatchStream<T | U>;
  /** `seed`, `next(seed)`, `next(next(seed))` and so on, without end. */
  iterate<T>(seed: T, next: (previous: T) => T): Stream<T>;
  /** The same, for as long as `hasNext` passes. */
  iterate<T>(seed: T, hasNext: (candidate: T) => unknown, next: (previous: T) => T): Stream<T>;
  /** What `supplier` gives, without end. As in Java, the stream is unordered. */
  generate<T>(supplier: () => T): Stream<T>;
  /** The integers from `start` up to, but without, `end`. */
  range(start: number, end: number): types.NumericStream<'Int'>;
  range(start: bigint, end: bigint): types.NumericStream<'Long'>;
  /** The integers from `start` to `end`, inclusive. */
  rangeClosed(start: number, end: number): types.NumericStream<'Int'>;
  rangeClosed(start: bigint, end: bigint): types.NumericStream<'Long'>;
  /** `count` rows, whose fields take the random numbers in turn. */
  random<const Name extends string>(
    count: number,
    options: RandomOptions & { fields: readonly Name[] },
  ): Stream<Record<Name, number>>;
  /** `count` random doubles from 0 up to 1: those of Java's `new SplittableRandom(seed).doubles(count)`. */
  random(count: number, options?: RandomOptions): types.NumericStream<'Double'>;
}

function streamOn(source: Source, family?: JavaFamily): Stage {
  return Stage.on(pipelineOn(source, family));
}

function concat(...sides: [Stage, Stage]): Stage {
  for (const side of [sides[0], sides[1]]) {
    if (!((side as unknown) instanceof Stage))
      throw wrongType('an argument of concat', 'a stream (make one with Stream.from)', side);
    Stage.pipelineOf(side);
  }
  const [first, second] = [Stage.take(sides[0]), Stage.take(sides[1])];
  return Stage.on({
    source: new ConcatSource([first, second]),
    operations: [],
    lifetime: { isClosed: false, handlers: [first.lifetime, second.lifetime] },
    parallel:
      first.parallel && second.parallel
        ? { ...second.parallel, ...withoutUndefined(first.parallel) }
        : (first.parallel ?? second.parallel),
    family: first.family === second.family ? first.family : undefined,
    isUnordered: Boolean(first.isUnordered || second.isUnordered),
    isAsync: Boolean(first.isAsync || second.isAsync),
  });
}

function withoutUndefined(options: object): object {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

type Unary = (value: unknown) => unknown;

function iterate(seed: unknown, ...functions: [next: Unary] | [hasNext: Unary, next: Unary]): Stage {
  const [hasNext, next] = functions.length === 2 ? functions : [() => true, functions[0]];
  requireFunction(hasNext, 'the hasNext of iterate');
  requireFunction(next, 'the next of iterate');
  let current = seed;
  let hasStarted = false;
  const pull = (): unknown => {
    if (hasStarted) current = next(current);
    hasStarted = true;
    return hasNext(current) ? current : END;
  };
  return streamOn(pulledSource(() => pull));
}

function generate(supplier: () => unknown): Stage {
  requireFunction(supplier, 'the supplier of generate');
  return Stage.on({ ...pipelineOn(pulledSource(() => () => supplier())), isUnordered: true });
}

function fromBatches(batches: unknown): Stage {
  const source = batchSourceOf(batches);
  const pipeline = pipelineOn(source);
  pipeline.lifetime.handlers.push(() => void Promise.allSettled([source.close()]));
  return Stage.on({ ...pipeline, parallel: {}, isAsync: true });
}

function builder(): StreamBuilder<unknown> {
  let elements: unknown[] | undefined = [];
  const unbuilt = (): unknown[] => {
    if (elements !== undefined) return elements;
    throw failure(Error, 'STREAM_USED', 'This builder has already built its stream. Make a new one.');
  };
  const self: StreamBuilder<unknown> = {
    accept: (element) => void unbuilt().push(element),
    add(element) {
      unbuilt().push(element);
      return self;
    },
    build() {
      const source = new ArraySource(unbuilt());
      elements = undefined;
      return streamOn(source) as unknown as Stream<unknown>;
    },
  };
  return self;
}

function ranging(owner: 'range' | 'rangeClosed'): (start: unknown, end: unknown) => Stage {
  return (start, end) => streamOn(rangeSource(start, end, owner), typeof start === 'bigint' ? 'Long' : 'Int');
}

function random(count: unknown, options: RandomOptions & { fields?: unknown } = {}): Stage {
  return streamOn(randomSource(count, options), options.fields === undefined ? 'Double' : undefined);
}

/** Starts streams. */
export const Stream = Object.freeze({
  from: taking(1, 'Stream.from', (source: unknown) => streamOn(sourceOf(source), familyOf(source))),
  fromBatches: taking(1, 'Stream.fromBatches', fromBatches),
  of: (...elements: unknown[]) => streamOn(new ArraySource(elements)),
  ofNullable: (element: unknown) => streamOn(new ArraySource(isAbsent(element) ? [] : [element])),
  builder,
  empty: () => streamOn(new ArraySource([])),
  concat: taking(2, 'Stream.concat', concat),
  iterate: taking(3, 'Stream.iterate', iterate),
  generate: taking(1, 'Stream.generate', generate),
  range: taking(2, 'Stream.range', ranging('range')),
  rangeClosed: taking(2, 'Stream.rangeClosed', ranging('rangeClosed')),
  random: taking(2, 'Stream.random', random),
}) as unknown as StreamFactory;
