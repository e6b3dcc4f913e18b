import type { Frame } from '../columns/frame.js';
import type { AnyCollector } from '../core/collector.js';
import type { FieldUse } from '../core/plan.js';
import type { JavaFamily } from '../selectors/family.js';
import type { Predicate } from '../selectors/predicates.js';
import { defaultThreads } from '../workers/settings.js';
import type { Pull, Reading } from './reading.js';
import type { ParallelOptions } from './scheduler.js';
import { watchingFields } from './sources/field-check.js';
import type { Source } from './sources/source.js';

/** An intermediate operation. */
export interface Operation {
  readonly name: string;
  /** The fields that it reads from an element. */
  readonly fields: readonly FieldUse[];
  /** The selector, predicate, comparator or action that it gives elements to. */
  readonly reader?: unknown;
  /** Whether it gives other elements than it gets. */
  readonly transforms?: boolean;
  /** Whether it gives one element for each, and calls nothing that could notice if some were left out. */
  readonly commutesWithSlicing?: boolean;
  /** Given for a filter. */
  readonly predicate?: Predicate<unknown>;
  /** Given for `skip` and `limit`. */
  readonly slice?: { readonly skip: number; readonly limit: number };
  /** Whether it may end before its input does. */
  readonly mayStop?: boolean;
  apply(upstream: Pull, reading: Reading): Pull;
  /** The collector that gives its elements all at once, or at least the first `most` of them. */
  gather?(most: number): AnyCollector;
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
  readonly operations: readonly Operation[];
  readonly lifetime: Lifetime;
  /** Set for a parallel stream. */
  readonly parallel?: ParallelOptions | undefined;
  /** Set for a numeric stream. */
  readonly family?: JavaFamily | undefined;
  readonly isUnordered?: boolean;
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
export function fieldsEntering(operations: readonly Operation[], last: readonly FieldUse[]): readonly FieldUse[] {
  if (operations.length === 0) return last;
  const next = operations.findIndex((operation) => operation.transforms);
  const reached = next < 0 ? operations : operations.slice(0, next + 1);
  return [...reached.flatMap((operation) => operation.fields), ...(next < 0 ? last : [])];
}

/** Starts a traversal whose terminal reads `fields`. */
export function openPipeline({ source, operations }: Pipeline, reading: Reading, fields: readonly FieldUse[]): Pull {
  return operations.reduce(
    (upstream, operation, i) => {
      const pull = operation.apply(upstream, reading);
      return operation.transforms ? watchingFields(pull, fieldsEntering(operations.slice(i + 1), fields)) : pull;
    },
    source.open(reading, fieldsEntering(operations, fields)),
  );
}
