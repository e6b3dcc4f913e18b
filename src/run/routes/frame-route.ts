import { arenaMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { compileJob } from '../compile-job.js';
import { diagnose } from '../diagnose.js';
import type { Query } from '../pipeline.js';
import { placementOf, sharingCure } from '../placement.js';
import { explanation, type Route } from '../route.js';
import type { FrameRange } from '../split.js';
import { FrameSplits } from '../splits/frame-splits.js';
import { preferringKernels } from './calling-route.js';
import { isReachable, scriptRoute } from './script-route.js';

function kernelRoute<R>(query: Query<R>, range: FrameRange): Route<R> {
  const { fused: definition, threads, pipeline } = query;
  const job = compileJob(definition, range.frame);
  const { facts } = job;
  const columns = [...facts.columns.values()].map(({ series }) => series);
  const inPlace = columns.every(isReachable);
  const placement = placementOf(job, {
    rows: range.size,
    threads,
    reach: inPlace ? 'in place' : 'copied',
    keepsRows: true,
  });
  const { workers } = placement;
  return {
    definition,
    facts,
    splits() {
      job.work.origin -= range.start;
      for (const expect of facts.expectations) expect(range.size);
      job.work.ownsSource = Boolean(range.isOwn);
      // A buffer that is not shared can be detached whenever a parallel job pauses.
      job.work.sourceLasts = range.isOwn || (!pipeline.isLent && (inPlace || pipeline.parallel === undefined));
      // With workers, the calling thread only merges and finishes, for which it seldom needs the columns.
      if ((workers === 0 || facts.finishesFromColumns) && columns.some((series) => series.inArena))
        job.work.machine = arenaMachine() as Machine;
      return new FrameSplits(range, job, placement, inPlace && workers > 0);
    },
    explain() {
      const isShared = columns.every(({ inArena, recipe }) => inArena || (recipe && recipe.kind !== 'field'));
      const copying = !isShared && `The columns are copied into WASM memory a tile at a time. ${sharingCure()}`;
      return explanation('wasm', workers, !isShared || facts.calls.length > 0, placement.reason ?? copying);
    },
    instead(error) {
      diagnose(error, definition, range.frame);
      return scriptRoute(query, error.reason, false, 0);
    },
  };
}

/** The route of a job on some rows of a table or a column. */
export function frameRoute<R>(query: Query<R>, range: FrameRange): Route<R> {
  return preferringKernels(query, () => kernelRoute(query, range));
}
