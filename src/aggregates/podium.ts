import { ranked } from '../engine/rank.js';
import type { Scope } from '../engine/scope.js';
import { type SlotKernels, slotStep } from '../engine/slots.js';
import { isSimple, type SortColumn } from '../engine/sort-keys.js';
import type { Step } from '../engine/step.js';
import { contendersStep } from './contenders.js';
import type { Quota } from './shortlist.js';

/** The most places that a group's slot has. */
const PODIUM_PLACES = 16;

/** The numbers of each group's best few rows by one number, all in the kernels. */
function podiumStep(
  { work }: Scope,
  { operand, descending }: SortColumn,
  greatest: boolean,
  places: number,
): Step<number[]> {
  const ranks = ranked(operand, greatest === descending);
  const layout: SlotKernels<number[]> = {
    slotBytes: 16 * places,
    commutative: false,
    merge: (slots, ids, others, count) => work.machine.kernels.mergePodiums(slots, places, ids, others, count),
    read(slot) {
      const rows: number[] = [];
      for (let place = places; place > 0; place--) {
        const row = (work.machine.f64[slot / 8 + 2 * place - 1] as number) - 1;
        if (row >= 0) rows.push(row);
      }
      return rows;
    },
  };
  return slotStep(work, layout, (slots, rows) => {
    const kept = rows.having(operand);
    kept.machine.kernels.podiumGroups(
      slots,
      places,
      kept.ids,
      kept.vector(ranks).address,
      kept.positions(),
      kept.firstRow,
      kept.count,
    );
  });
}

/** The numbers of the best rows, best first. */
export function bestRowsStep(
  scope: Scope,
  columns: readonly SortColumn[],
  greatest: boolean,
  quota: Quota,
): Step<number[]> {
  const fitsPodium = scope.grouped && quota !== 'ties' && quota > 0 && quota <= PODIUM_PLACES && isSimple(columns);
  return fitsPodium
    ? podiumStep(scope, columns[0] as SortColumn, greatest, quota)
    : contendersStep(scope, columns, greatest, quota);
}
