import { EncodedSeries } from '../../columns/encoded-series.js';
import { Frame } from '../../columns/frame.js';
import type { Series } from '../../columns/series.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { FLOAT64 } from '../../memory/storage.js';
import { compileJob } from '../compile-job.js';
import type { Query } from '../pipeline.js';
import { placementOf } from '../placement.js';
import { explanation, type Route } from '../route.js';
import { requireReadable } from '../sources/field-check.js';
import { batchOffer } from '../splits/batch-buffer.js';
import { type Batches, BatchSplits } from '../splits/batch-splits.js';
import { preferringKernels } from './calling-route.js';
import { compileUnseen } from './script-route.js';

/** Stands for batches that have not been read: whatever a job reads is a column of doubles. */
class FrameOfDoubles extends Frame {
  constructor(isTable: boolean) {
    super(0, [], [], isTable);
  }

  override find(): Series {
    return EncodedSeries.of([], { storage: FLOAT64, nullable: true });
  }
}

/** Compiles a job for batches like `first`, or for any that have not been read. */
export function compileForBatches<R>({ fused }: Query<R>, first: Frame | undefined): KernelJob<R> {
  if (first === undefined) return compileUnseen((isTable) => compileJob(fused, new FrameOfDoubles(isTable)));
  requireReadable(first, fused.usage.fields);
  return compileJob(fused, first);
}

const COPIED =
  'Batches are copied, so that their producer may reuse them; those that are not columnar stay on the calling thread.';

/** The route of a job on batches. `first` is the first that has rows, once that has been read. */
export function batchRoute<R>(query: Query<R>, batches: Batches, first?: Frame): Route<R> {
  return preferringKernels(query, () => {
    const job = compileForBatches(query, first);
    const { definition, facts } = job;
    const placement = placementOf(job, batchOffer(query.threads));
    return {
      definition,
      facts,
      splits: () => new BatchSplits(batches, definition, placement),
      explain: () => explanation('wasm', placement.workers, true, placement.plan ? COPIED : placement.reason),
    };
  });
}
