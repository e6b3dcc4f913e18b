import { requireDepth } from '../core/nesting.js';
import { and } from '../expressions/predicates.js';
import { depthOf, type Pipeline, type StreamOperation } from '../run/pipeline.js';
import { FrameSource } from '../run/sources/source.js';
import { filter, slice } from './operations.js';

/** Filters apart are quicker, as each leaves the next fewer rows; but past this many operations they join, so that any number fit. */
const SEPARATE_FILTERS = 16;

/** The pipeline with one more operation. */
export function appended(pipeline: Pipeline, operation: StreamOperation): Pipeline {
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
