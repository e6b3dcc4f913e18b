import { Fallback } from '../../core/fallback.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { ElementFrame } from '../../objects/element-frame.js';
import { TILE } from '../../wasm/machine.js';
import { tuning } from '../../workers/tuning.js';
import { unlessFallback } from '../compile-job.js';
import { compileForElements, SAMPLE_SIZE } from '../extracting-job.js';
import type { Query } from '../pipeline.js';
import { explanation, type Route } from '../route.js';
import { ArraySplits, wholeArraySplits } from '../splits/array-splits.js';
import { elementRoute, extractingReason, NOT_COLUMNAR, scriptRoute } from './script-route.js';

/** The route of a job on a plain array. */
export function arrayRoute<R>(query: Query<R>, items: readonly unknown[]): Route<R> {
  const { terminal, pipeline } = query;
  if (items.length < tuning.extractedRows)
    return elementRoute(query, `${NOT_COLUMNAR} It is so short that the four functions are quickest.`);
  if (terminal.takeItems !== undefined && pipeline.operations.length === 0)
    return {
      definition: terminal,
      splits: () => wholeArraySplits(query),
      explain: () => explanation('js', 0, false, NOT_COLUMNAR, 'One loop copies its objects.'),
    };
  const job: KernelJob<R> | undefined = unlessFallback(() => {
    const at = (row: number): unknown => items[(job?.work.frameStart as number) + row];
    return compileForElements(
      query.fused,
      new ElementFrame(Math.min(TILE, items.length), items.slice(0, SAMPLE_SIZE), at),
      true,
    );
  });
  if (job === undefined) return elementRoute(query);
  const { definition, facts } = job;
  return {
    definition,
    facts,
    splits: () => new ArraySplits(query, job),
    explain: () => explanation('wasm', 0, true, extractingReason(facts)),
    instead(error) {
      if (!(error instanceof Fallback)) throw error;
      return scriptRoute(query, error.reason);
    },
  };
}
