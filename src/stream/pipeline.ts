import type { JavaFamily } from '../core/family.js';
import type { ParallelOptions } from '../workers/pace.js';
import { watchingFields } from './field-check.js';
import { type Operation, slice } from './operations.js';
import type { Pull, Reading } from './reading.js';
import { FrameSource, type Source } from './sources.js';

/** What the stages of one stream share: whether it is closed, and what closing does. */
export interface Lifetime {
  isClosed: boolean;
  readonly handlers: (() => unknown)[];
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

/** The pipeline with one more operation. */
export function appended(pipeline: Pipeline, operation: Operation): Pipeline {
  return { ...pipeline, operations: [...pipeline.operations, operation] };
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
export function fieldsEntering(operations: readonly Operation[], last: readonly string[]): readonly string[] {
  const next = operations.findIndex((operation) => operation.transforms);
  const reached = next < 0 ? operations : operations.slice(0, next + 1);
  return [...reached.flatMap((operation) => operation.fields), ...(next < 0 ? last : [])];
}

/** Starts a traversal whose terminal reads `fields`. */
export function open({ source, operations }: Pipeline, reading: Reading, fields: readonly string[]): Pull {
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
  lifetime.isClosed = true;
  const errors: unknown[] = [];
  for (const handler of lifetime.handlers.splice(0)) {
    try {
      handler();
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
