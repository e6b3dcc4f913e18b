import { type Column, SeriesColumn } from '../../columns/column.js';
import type { Collector } from '../../core/collector.js';
import { complete, type Routine } from '../../core/routine.js';
import type { FactoryCall } from '../../expressions/plan.js';
import { builtIn, characteristicsOf, finishingEach } from '../../plan/definition.js';
import type { Workspace } from '../../runtime/workspace.js';
import { entriesByWorkers } from './on-workers.js';
import { columnCollectors, type KeepingFold, type Kept, keepingFold, type PerElement } from './per-element.js';

/** Roughly what an entry takes. Counting it gets workers for a job whose folding alone would not repay them. */
const FINISHING_NANOS = 3;

/** The collector of a column with an entry for each element. */
export function columnCollector(
  plan: FactoryCall,
  perElement: PerElement,
  fold: KeepingFold = keepingFold(perElement),
): Collector<unknown, unknown, Column<never>> {
  function* finish(kept: Kept, work?: Workspace): Routine<Column<never>> {
    const all = fold.logged(kept);
    const shared = work && (yield* entriesByWorkers({ collector, perElement }, all, work));
    return new SeriesColumn(
      shared ?? (yield* perElement.entries({ ...all, ends: [kept.length], rowOf: (row) => row })),
    );
  }

  const collector: Collector<unknown, unknown, Column<never>> = builtIn<unknown, Kept, Column<never>>({
    plan,
    characteristics: characteristicsOf(),
    ...fold,
    compile(scope) {
      const [step, { work }] = [fold.compile(scope), scope];
      const isShared = [...work.facts.columns.values()].every(({ series }) => series.inArena);
      if (perElement.reach && isShared) work.facts.cost += FINISHING_NANOS;
      return Object.assign(step, { work });
    },
    finisher: (kept) => complete(finish(kept)),
    finishGroups: finishingEach((step, group) => finish(step.container(group), (step as { work?: Workspace }).work)),
  });
  columnCollectors.set(collector, { within: { collector, perElement, keys: [] } });
  return collector;
}
