import type { Frame } from '../columns/frame.js';
import type { AnyCollector } from '../core/collector.js';
import type { AsyncRoutine, Routine } from '../core/routine.js';
import { type FieldUse, mappedFields } from '../expressions/expression.js';
import { expressionOf } from '../expressions/plan.js';
import type { Predicate } from '../expressions/predicates.js';
import type { Definition } from '../plan/definition.js';
import type { StandIns } from '../runtime/facts.js';
import type { JavaFamily } from '../selectors/family.js';
import type { AnySelector } from '../selectors/selector.js';
import { defaultThreads } from '../workers/settings.js';
import type { Pull, Reading } from './reading.js';
import type { Route } from './route.js';
import type { ParallelOptions } from './scheduler.js';
import { watchingFields } from './sources/field-check.js';
import type { FrameRange } from './split.js';

/** Where a stream's elements come from. Each kind plans its own jobs. */
export interface Source {
  /** How many there are, if that is known. */
  readonly size: number | undefined;
  /** About how many there are, where that is learnt only by reading. */
  readonly expectedSize?: number | undefined;
  /** Its columns, or those of its first batch. */
  readonly frame?: Frame | undefined;
  /** Given where it is some rows of one frame, and so can be read again. */
  readonly range?: FrameRange;
  /** Whether its rows are decoded from files. */
  readonly isFile?: boolean;
  /** Whether it is read without running any code of the user's. */
  readonly isInert?: boolean;
  /** Given for a plain array. */
  readonly items?: readonly unknown[];
  /** How deep the operations of the streams that it is made of nest. */
  readonly depth?: number;
  /** Starts a traversal. `fields` will be read from the elements, so it is an error if none has them. */
  open(reading: Reading, fields: readonly FieldUse[]): Pull;
  /** Given where it makes its rows: the same with only the fields that a job can see, which are all that it reads. */
  seenBy?(fields: readonly FieldUse[]): Source;
  /** What `explain` should warn of in a job that reads these fields. */
  doubts?(fields: readonly FieldUse[]): string;
  /** The route of a job, as far as that can be told without reading any element. */
  route<R>(query: Query<R>): Route<R>;
  /** Given where the types of its columns show only once it is read: the same route, planned by those types. */
  prepare?<R>(query: Query<R>): AsyncRoutine<Route<R>>;
  /** Checks that a job which reads these fields can start, and keeps the data from being freed until the result is called. */
  hold?(fields: readonly FieldUse[]): () => void;
  /** The same error, with what the source knows of its cause. */
  annotated?(error: unknown): unknown;
  /** Called when a parallel job has ended, however it did. */
  abandon?(): void;
}

/** A pipeline and the collector at its end: all that a route is planned by. */
export interface Query<R> {
  readonly pipeline: Pipeline;
  readonly collector: AnyCollector<R>;
  /** The collector by itself. */
  readonly terminal: Definition<unknown, R>;
  /** The most workers that it may use. */
  readonly threads: number;
  /** Whether every operation can become part of the collector. */
  readonly isFusable: boolean;
  /** One collector that does what the operations and the terminal do. Throws a `Fallback` if there is none. */
  readonly fused: Definition<unknown, R>;
}

/** What lies on both sides of an operation. */
export interface Reach {
  readonly before: Pipeline;
  readonly later: readonly StreamOperation[];
  /** How many of its elements are taken at most, and what is read of them. */
  readonly most: number;
  readonly fields: readonly FieldUse[];
}

/** How the kernels can do an operation on all its elements at once. The result is a source of elements. */
export interface Gathering {
  /** What takes the elements that reach the operation, unless `finish` reads the source by itself. */
  readonly collector?: AnyCollector | undefined;
  readonly finish?: ((collected: unknown) => Routine<unknown>) | undefined;
  /** Given if the result is only those elements as a frame: the operation, which is still to be done. */
  readonly repeated?: readonly StreamOperation[];
  /** What `explain` should add. */
  readonly reason?: string;
  /** Whether it gives so few elements that the rest of the job takes no time. */
  readonly isBounded?: boolean;
}

/** An intermediate operation. */
export interface StreamOperation {
  readonly name: string;
  /** The selector, predicate, comparator or action that it was given. */
  readonly argument?: unknown;
  /** The fields that it reads from an element. */
  readonly fields: readonly FieldUse[];
  /** Whether it gives other elements than it gets. */
  readonly transforms?: boolean;
  /** Whether it gives one element for each, and calls nothing that could notice if some were left out. */
  readonly commutesWithSlicing?: boolean;
  /** Whether it tells its elements apart, as a set does. It then gives each as soon as it has come. */
  readonly tellsApart?: boolean;
  /** Given if it gives just what this selects. */
  readonly mapper?: AnySelector;
  /** Given for a filter. */
  readonly predicate?: Predicate<unknown>;
  /** Given for `skip` and `limit`. */
  readonly slice?: { readonly skip: number; readonly limit: number };
  /** Whether it may end before its input does. */
  readonly mayStop?: boolean;
  /** No more than `most` of its elements will be taken. */
  apply(upstream: Pull, reading: Reading, most: number): Pull;
  /** How to give its elements all at once, if the kernels can. */
  readonly gather?: ((reach: Reach) => Gathering | undefined) | undefined;
  /** The collector that does this and then what `downstream` does, if the kernels can run one. */
  fuse?<R>(downstream: AnyCollector<R>): AnyCollector<R>;
}

/** What the stages of one stream share: whether it is closed, and what closing does. */
export interface Lifetime {
  isClosed: boolean;
  /** A stream that joins others has their lifetimes here. */
  readonly handlers: ((() => unknown) | Lifetime)[];
}

/** A stream as a value: its source, its operations, and how it is to run. */
export interface Pipeline {
  readonly source: Source;
  readonly operations: readonly StreamOperation[];
  readonly lifetime: Lifetime;
  /** Set for a parallel stream. */
  readonly parallel?: ParallelOptions | undefined;
  /** Set for a numeric stream. */
  readonly family?: JavaFamily | undefined;
  readonly isUnordered?: boolean;
  /** Given once a job has started and taken its functions' outer values. */
  readonly standIns?: StandIns;
  /** Whether its source may change while the job's container lives on. */
  readonly isLent?: boolean;
  /** Whether its source can be read only asynchronously. */
  readonly isAsync?: boolean;
  /** Given where its source is the result of earlier operations: the frame whose own elements those gave, if any. */
  readonly origin?: { readonly frame: Frame | undefined };
}

/** A sequential pipeline with no operations yet. */
export function pipelineOn(source: Source, family?: JavaFamily): Pipeline {
  return { source, operations: [], lifetime: { isClosed: false, handlers: [] }, family, parallel: undefined };
}

/** How many operations its elements pass through, at most. */
export function depthOf({ source, operations }: Pipeline): number {
  return (source.depth ?? 0) + operations.length;
}

/** The most workers that a pipeline may use. */
export function threadsOf({ parallel }: Pipeline): number {
  return parallel === undefined ? 0 : (parallel.threads ?? defaultThreads());
}

/** The frame whose own rows or values reach the collector, if there is one. */
export function frameReaching({ source, operations, origin = { frame: source.frame } }: Pipeline): Frame | undefined {
  return operations.some((operation) => operation.transforms) ? undefined : origin.frame;
}

/** The fields that are read from the elements that enter these operations, and then a terminal that reads `last`. */
export function fieldsEntering(operations: readonly StreamOperation[], last: readonly FieldUse[]): readonly FieldUse[] {
  return operations.reduceRight((later, { fields, transforms, mapper }) => {
    if (!transforms) return fields.concat(later);
    return mapper === undefined ? fields : mappedFields(fields, later, expressionOf(mapper));
  }, last);
}

/** How many elements these operations take at most, if the first of them tell. */
export function mostTakenBy(operations: readonly StreamOperation[]): number {
  let skipped = 0;
  for (const { slice, commutesWithSlicing } of operations) {
    if (slice === undefined && !commutesWithSlicing) break;
    skipped += slice?.skip ?? 0;
    if (slice !== undefined && slice.limit < Infinity) return slice.limit === 0 ? 0 : skipped + slice.limit;
  }
  return Infinity;
}

/** Starts a traversal whose terminal reads `fields`. */
export function openPipeline({ source, operations }: Pipeline, reading: Reading, fields: readonly FieldUse[]): Pull {
  let pull = source.open(reading, fieldsEntering(operations, fields));
  for (const [i, operation] of operations.entries()) {
    const later = operations.slice(i + 1);
    pull = operation.apply(pull, reading, mostTakenBy(later));
    if (operation.transforms) pull = watchingFields(reading, pull, fieldsEntering(later, fields));
  }
  return pull;
}
