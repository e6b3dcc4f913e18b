import { ranked, valueOfRank } from '../engine/rank.js';
import type { Scope } from '../engine/scope.js';
import { slotStep } from '../engine/slot-step.js';
import { isSimple, type SortColumn } from '../engine/sort-keys.js';
import { reshaped, type Step } from '../engine/step.js';
import { contendersStep } from './contenders.js';
import { groupBounds } from './group-bounds.js';
import type { Quota } from './shortlist.js';

/** The most places that a group's slot has. */
const PODIUM_PLACES = 16;

/** Each group's best few elements by one number, all in the kernels. */
function podiumStep(
  scope: Scope,
  { operand, descending }: SortColumn,
  greatest: boolean,
  places: number,
  owner: string,
): Step<unknown[]> {
  const { work } = scope;
  const prefersLess = greatest === descending;
  // An element that is its own key follows from its rank. Fetching it from the source would miss the cache.
  const elementAt = scope.areElements(operand) ? undefined : scope.elementsFor(owner);
  if (elementAt === undefined && places === 1)
    return reshaped(groupBounds(operand), (extremes) =>
      extremes ? [operand.typed(extremes[prefersLess ? 0 : 1])] : [],
    );
  const ranks = ranked(operand, prefersLess);
  const flip = -prefersLess;
  return slotStep(work, {
    slotBytes: 16 * places,
    commutative: false,
    fold(slots, rows) {
      const kept = rows.having(operand);
      const { machine, ids, firstRow, count } = kept;
      machine.kernels.podiumGroups(slots, places, ids, kept.vector(ranks).address, kept.positions(), firstRow, count);
    },
    merge: (slots, ids, others, count) => work.machine.kernels.mergePodiums(slots, places, ids, others, count),
    read(slot) {
      const { f64, i32 } = work.machine;
      const best: unknown[] = [];
      for (let place = slot + 16 * (places - 1); place >= slot && f64[place / 8 + 1] !== 0; place -= 16) {
        const [low, high] = [(i32[place / 4] as number) ^ flip, (i32[place / 4 + 1] as number) ^ flip];
        best.push(
          elementAt
            ? elementAt((f64[place / 8 + 1] as number) - 1)
            : operand.typed(valueOfRank(operand.lane, low, high)),
        );
      }
      return best;
    },
  });
}

/** The best elements, best first. */
export function bestElementsStep(
  scope: Scope,
  columns: readonly SortColumn[],
  greatest: boolean,
  quota: Quota,
  owner: string,
): Step<unknown[]> {
  if (scope.grouped && quota !== 'ties' && quota > 0 && quota <= PODIUM_PLACES && isSimple(columns))
    return podiumStep(scope, columns[0] as SortColumn, greatest, quota, owner);
  const elementAt = scope.elementsFor(owner);
  return reshaped(contendersStep(scope, columns, greatest, quota), (rows) => rows.map(elementAt));
}
