import type { Frame } from '../columns/frame.js';
import { countsPlaces } from '../plan/places.js';
import { unlessFallback } from '../run/compile-job.js';
import type { Query } from '../run/pipeline.js';
import { placementOf } from '../run/placement.js';
import { type Explanation, explanation, type Route } from '../run/route.js';
import { compileForBatches } from '../run/routes/batch-route.js';
import { workerRefusal } from '../workers/pool.js';
import type { Scan } from './scan.js';
import { ScanSplits, scanOffer } from './scan-splits.js';

const ONLY_DECODING = 'Workers only decode the file.';

/** The route on which the kernels fold the parts of some files; `undefined` if the job needs all its rows at hand, or their places. */
export function scanRoute<R>(query: Query<R>, scan: Scan, first?: Frame): Route<R> | undefined {
  const job = unlessFallback(() => compileForBatches(query, first));
  if (job === undefined || job.facts.mayStartOver || countsPlaces(job.definition)) return undefined;
  const { definition, facts } = job;
  const { workers, plan, reason } = placementOf(job, scanOffer(query.threads));
  return {
    definition,
    facts,
    splits: () => new ScanSplits(scan, definition, query.threads),
    explain: () => explanation('wasm', workers, plan === undefined, reason, !plan && !workerRefusal() && ONLY_DECODING),
  };
}

/** A route on the batches of some files, which says that workers decode them. */
export function onDecoded<R>(route: Route<R>): Route<R> {
  const explain = (): Explanation => {
    const { engine, workers, copies, reason } = route.explain();
    return explanation(engine, workers, copies, reason, workers === 0 && !workerRefusal() && ONLY_DECODING);
  };
  return { ...route, explain };
}
