import { collectingAndThen, counting, maxBy, minBy, reducing, toList } from '../collectors/index.js';
import { limitArguments, requireFunction, requireNumber, wrongType } from '../core/arguments.js';
import type { AnyCollector } from '../core/collector.js';
import { failure } from '../core/errors.js';
import { DRAIN } from '../core/flatten.js';
import { unmodifiable } from '../core/unmodifiable.js';
import { type Compare, naturalOrder } from '../expressions/comparators.js';
import { converting } from '../expressions/operations/converting.js';
import { not, type Predicate, predicateOf } from '../expressions/predicates.js';
import { collectInParallel, collectSequentially, explain } from '../run/collect.js';
import type { Pipeline, StreamOperation } from '../run/pipeline.js';
import type { Explanation } from '../run/route.js';
import { checkedOptions, type ParallelOptions } from '../run/scheduler.js';
import type { JavaFamily } from '../selectors/family.js';
import { type AnySelector, identity } from '../selectors/selector.js';
import { appended, sliced } from './chaining.js';
import { closeLifetime } from './close-lifetime.js';
import { iterate, iterateAsync } from './iterate.js';
import * as operations from './operations.js';
import { sorted } from './sorted.js';
import * as terminals from './terminals.js';

type Binary = (a: unknown, b: unknown) => unknown;
type Action = (element: unknown) => unknown;

/** One stage of a stream. types.ts has its types and documents each method. */
export abstract class Stage {
  readonly #pipeline: Pipeline;
  #isUsed = false;

  constructor(pipeline: Pipeline) {
    this.#pipeline = pipeline;
  }

  /** The stream that runs `pipeline`. */
  static on(pipeline: Pipeline): Stage {
    return pipeline.isAsync
      ? new BatchStream(pipeline)
      : pipeline.parallel
        ? new ParallelStream(pipeline)
        : new SequentialStream(pipeline);
  }

  /** The pipeline of a stream that is not yet used. */
  static pipelineOf(stage: Stage): Pipeline {
    if (!stage.#isUsed && !stage.#pipeline.lifetime.isClosed) return stage.#pipeline;
    throw failure(
      Error,
      'STREAM_USED',
      'This stream has already been used or closed. Each operation returns the stream to go on with; to read a source again, make a new stream.',
    );
  }

  /** Uses up a stream, and gives its pipeline. */
  static take(stage: Stage): Pipeline {
    const pipeline = Stage.pipelineOf(stage);
    stage.#isUsed = true;
    return pipeline;
  }

  #then(operation: StreamOperation, changes?: Partial<Pipeline>): Stage {
    return Stage.on({ ...appended(Stage.take(this), operation), ...changes });
  }

  #with(changes: Partial<Pipeline>): Stage {
    return Stage.on({ ...Stage.take(this), ...changes });
  }

  filter(predicate: Predicate<unknown>): Stage {
    return this.#then(operations.filter(predicate));
  }

  map(mapper: AnySelector): Stage {
    return this.#then(operations.map('map', mapper), { family: undefined });
  }

  flatMap(mapper: AnySelector): Stage {
    return this.#then(operations.flatMap(mapper), { family: undefined });
  }

  mapMulti(mapper: Parameters<typeof operations.mapMulti>[0]): Stage {
    return this.#then(operations.mapMulti(mapper), { family: undefined });
  }

  flatMapToInt(mapper: AnySelector): Stage {
    return this.#then(operations.flatMap(mapper, 'flatMapToInt')).mapToInt();
  }

  flatMapToLong(mapper: AnySelector): Stage {
    return this.#then(operations.flatMap(mapper, 'flatMapToLong')).mapToLong();
  }

  flatMapToDouble(mapper: AnySelector): Stage {
    return this.#then(operations.flatMap(mapper, 'flatMapToDouble')).mapToDouble();
  }

  mapToObj(mapper: AnySelector): Stage {
    return this.#then(operations.map('mapToObj', mapper), { family: undefined });
  }

  asLongStream(): Stage {
    return this.mapToLong();
  }

  asDoubleStream(): Stage {
    return this.mapToDouble();
  }

  iterator(): Iterator<unknown> | AsyncIterator<unknown> {
    const pipeline = Stage.take(this);
    return pipeline.parallel ? iterateAsync(pipeline) : iterate(pipeline);
  }

  #mapTo(family: JavaFamily, mapper: AnySelector = identity): Stage {
    return this.#then(operations.map(`mapTo${family}`, converting(mapper, family), mapper), { family });
  }

  mapToInt(mapper?: AnySelector): Stage {
    return this.#mapTo('Int', mapper);
  }

  mapToLong(mapper?: AnySelector): Stage {
    return this.#mapTo('Long', mapper);
  }

  mapToDouble(mapper?: AnySelector): Stage {
    return this.#mapTo('Double', mapper);
  }

  boxed(): Stage {
    return this.#with({ family: undefined });
  }

  distinct(): Stage {
    return this.#then(operations.distinct());
  }

  sorted(comparator: Compare<unknown> = naturalOrder()): Stage {
    return this.#then(sorted(comparator), { isUnordered: false });
  }

  peek(action: Action): Stage {
    return this.#then(operations.peek(action));
  }

  limit(count: number): Stage {
    requireSize(count, 'limit');
    return Stage.on(sliced(Stage.take(this), 'limit', 0, count));
  }

  skip(count: number): Stage {
    requireSize(count, 'skip');
    return Stage.on(sliced(Stage.take(this), 'skip', count, Infinity));
  }

  takeWhile(predicate: Predicate<unknown>): Stage {
    return this.#then(operations.takeWhile(predicate));
  }

  dropWhile(predicate: Predicate<unknown>): Stage {
    return this.#then(operations.dropWhile(predicate));
  }

  unordered(): Stage {
    return this.#with({ isUnordered: true });
  }

  onClose(handler: () => unknown): Stage {
    requireFunction(handler, 'the handler of onClose');
    const next = this.#with({});
    this.#pipeline.lifetime.handlers.push(handler);
    return next;
  }

  parallel(options: ParallelOptions = {}): Stage {
    return this.#with({ parallel: checkedOptions(options, 'parallel') });
  }

  collect(...args: [AnyCollector] | [() => unknown, Binary, Binary]): unknown {
    if (args.length !== 3 && args.slice(1).some((arg) => arg !== undefined))
      throw wrongType(
        'the arguments of collect',
        'one collector (join several with combining), or three functions',
        args.at(1),
      );
    const collector = args.length === 3 ? terminals.mutating(...args) : args[0];
    const pipeline = Stage.take(this);

    return pipeline.parallel ? collectInParallel(pipeline, collector) : collectSequentially(pipeline, collector);
  }

  reduce(...args: [Binary] | [unknown, Binary] | [unknown, Binary, Binary]): unknown {
    return this.collect(
      args.length === 3 ? terminals.folding(...args) : args.length === 2 ? reducing(...args) : reducing(args[0]),
    );
  }

  count(): unknown {
    return this.collect(counting());
  }

  min(comparator?: Compare<unknown>): unknown {
    return this.collect(comparator === undefined ? terminals.figure('min', this.#pipeline.family) : minBy(comparator));
  }

  max(comparator?: Compare<unknown>): unknown {
    return this.collect(comparator === undefined ? terminals.figure('max', this.#pipeline.family) : maxBy(comparator));
  }

  sum(): unknown {
    return this.collect(terminals.figure('sum', this.#pipeline.family));
  }

  average(): unknown {
    return this.collect(terminals.figure('average', this.#pipeline.family));
  }

  summaryStatistics(): unknown {
    return this.collect(terminals.figure('summary', this.#pipeline.family));
  }

  #first(answer: (found: unknown[]) => unknown): unknown {
    return this.limit(1).collect(collectingAndThen(toList(), answer));
  }

  anyMatch(predicate: Predicate<unknown>): unknown {
    return this.#then(operations.filter(predicate, 'anyMatch')).#first((found) => found.length > 0);
  }

  allMatch(predicate: Predicate<unknown>): unknown {
    return this.noneMatch(not(predicateOf(predicate, 'the predicate of allMatch')));
  }

  noneMatch(predicate: Predicate<unknown>): unknown {
    return this.#then(operations.filter(predicate, 'noneMatch')).#first((found) => found.length === 0);
  }

  findFirst(): unknown {
    return this.#first((found) => found[0]);
  }

  findAny(): unknown {
    return this.findFirst();
  }

  forEach(action: Action): unknown {
    return this.collect(terminals.visiting(action, 'forEach'));
  }

  forEachOrdered(action: Action): unknown {
    return this.collect(terminals.visiting(action, 'forEachOrdered'));
  }

  toArray(): unknown {
    return this.collect(toList());
  }

  toList(): unknown {
    return this.collect(collectingAndThen(toList(), unmodifiable));
  }

  explain(collector: AnyCollector): Explanation {
    return explain(Stage.pipelineOf(this), collector);
  }

  isParallel(): boolean {
    return this.#pipeline.parallel !== undefined;
  }

  close(): void {
    closeLifetime(this.#pipeline.lifetime);
  }

  [Symbol.dispose ?? Symbol.for('Symbol.dispose')](): void {
    this.close();
  }

  *[DRAIN](): Iterable<unknown> {
    const pipeline = Stage.take(this);
    if (pipeline.isAsync)
      throw wrongType('what the mapper of flatMap returns', 'a stream that can be read at once', 'a stream of batches');
    try {
      yield* iterate(pipeline);
    } finally {
      this.close();
    }
  }
}

// Every stream has these methods. An argument that one does not take, as in distinct(key), would be ignored in silence.
for (const [most, names] of [
  'asLongStream asDoubleStream boxed distinct unordered count sum average summaryStatistics findFirst findAny toArray toList',
  'filter map mapToObj mapToInt mapToLong mapToDouble flatMap flatMapToInt flatMapToLong flatMapToDouble mapMulti sorted peek limit skip takeWhile dropWhile parallel min max anyMatch allMatch noneMatch forEach forEachOrdered',
].entries())
  limitArguments(Stage.prototype, Object.fromEntries(names.split(' ').map((name) => [name, most])));

function requireSize(count: unknown, owner: string): void {
  requireNumber(
    count,
    `the argument of ${owner}`,
    'a whole number from 0 up',
    (size) => size >= 0 && Math.floor(size) === size,
  );
}

function madeSequential(stage: Stage): Stage {
  return Stage.on({ ...Stage.take(stage), parallel: undefined });
}

class SequentialStream extends Stage {
  sequential(): Stage {
    return madeSequential(this);
  }

  [Symbol.iterator](): Iterator<unknown> {
    return iterate(Stage.take(this));
  }
}

class BatchStream extends Stage {
  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    return iterateAsync(Stage.take(this));
  }
}

class ParallelStream extends BatchStream {
  sequential(): Stage {
    return madeSequential(this);
  }
}
