import type { JavaFamily } from '../selectors/family.js';
import type { FieldUse } from '../core/plan.js';
import { requireDepth } from '../core/plan.js';
import { and } from '../selectors/predicates.js';
import type { ParallelOptions } from './scheduler.js';
import { watchingFields } from './sources/field-check.js';
import { filter, type Operation, slice } from '../stream/operations.js';
import type { Pull, Reading } from './reading.js';
import { FrameSource, type Source } from './sources/source.js';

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
}

/** A sequential pipeline with no operations yet. */
export function pipelineOn(source: Source, family?: JavaFamily): Pipeline {
  return { source, operations: [], lifetime: { isClosed: false, handlers: [] }, family };
}

/** How many operations its elements pass through, at most. */
export function depthOf({ source, operations }: Pipeline): number {
  return (source.depth ?? 0) + operations.length;
}

/** Filters apart are quicker, as each leaves the next fewer rows; but past this many operations they join, so that any number fit. */
const SEPARATE_FILTERS = 16;

/** The pipeline with one more operation. */
export function appended(pipeline: Pipeline, operation: Operation): Pipeline {
  const { operations } = pipeline;
  const last = operations.at(-1);
  if (operations.length >= SEPARATE_FILTERS && last?.predicate && operation.predicate) {
    const both = filter(and(last.predicate, operation.predicate), operation.name);
    return { ...pipeline, operations: [...operations.slice(0, -1), both] };
  }
  requireDepth(depthOf(pipeline) + 1);
  return { ...pipeline, operations: [...operations, operation] };
}

/** The pipeline with a `skip` or a `limit`. On columns that only narrows the rows, and so stays on the kernels. */
export function sliced(pipeline: Pipeline, name: string, skip: number, limit: number): Pipeline {
  const { source, operations } = pipeline;
  if (source instanceof FrameSource && operations.every((operation) => operation.commutesWithSlicing)) {
    return { ...pipeline, source: source.narrowed(skip, limit) };
  }
  return appended(pipeline, slice(name, skip, limit));
}

/** The fields that are read from the elements that enter these operations, and then a terminal that reads `last`. */
export function fieldsEntering(operations: readonly Operation[], last: readonly FieldUse[]): readonly FieldUse[] {
  const next = operations.findIndex((operation) => operation.transforms);
  const reached = next < 0 ? operations : operations.slice(0, next + 1);
  return [...reached.flatMap((operation) => operation.fields), ...(next < 0 ? last : [])];
}

/** Starts a traversal whose terminal reads `fields`. */
export function open({ source, operations }: Pipeline, reading: Reading, fields: readonly FieldUse[]): Pull {
  return operations.reduce(
    (upstream, operation, i) => {
      const pull = operation.apply(upstream, reading);
      return operation.transforms ? watchingFields(pull, fieldsEntering(operations.slice(i + 1), fields)) : pull;
    },
    source.open(reading, fieldsEntering(operations, fields)),
  );
}

/** Runs each close handler once, in order. As in Java, all run, and the first error carries the later ones. */
export function closeLifetime(lifetime: Lifetime): void {
  const errors: unknown[] = [];
  for (const pending: Lifetime['handlers'] = [lifetime]; pending.length > 0; ) {
    const handler = pending.pop() as Lifetime['handlers'][number];
    try {
      if (typeof handler === 'function') handler();
      else {
        handler.isClosed = true;
        for (const inner of handler.handlers.splice(0).reverse()) pending.push(inner);
      }
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 0) return;
  const [first, ...later] = errors;
  const suppressed = later.flatMap((error) => (error === first ? [] : [error]));
  if (suppressed.length > 0 && Object.isExtensible(first)) Object.assign(first as object, { suppressed });
  throw first;
}
