import { corrupt } from '../../core/bytes.js';
import { anyValue, type Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { naturalOrder } from '../../expressions/comparators.js';
import type { Operand } from '../../operands/operand.js';
import { ranked, valueOfRank } from '../../operands/rank.js';
import { define, type Fold } from '../../plan/definition.js';
import { mappedFold } from '../../plan/folds.js';
import { using } from '../../plan/usage.js';
import { type AnySelector, identity, type Selector } from '../../selectors/selector.js';
import type { SortColumn } from '../../sort/keys.js';
import type { Scope } from '../../steps/scope.js';
import { slotStep } from '../../steps/slot-step.js';
import { isSimple, sortColumns } from '../../steps/sort-keys.js';
import type { Step } from '../../steps/step.js';
import { type BestRow, type Extreme, extremeFold, wholeExtremeStep, withElements } from './extreme-fold.js';

function groupStep({ work }: Scope, key: Operand, greatest: boolean): Step<Extreme<BestRow>> {
  const ranks = ranked(key, !greatest);
  return slotStep(work, {
    slotBytes: 32,
    commutative: false,
    fold(slots, rows) {
      const { address, present } = rows.vector(ranks);
      rows.machine.kernels.extremeGroups(
        slots,
        rows.ids,
        address,
        present,
        rows.positions(),
        rows.firstRow,
        rows.count,
      );
    },
    merge: (slots, ids, others, count) => work.machine.kernels.mergeExtremes(slots, ids, others, count),
    read(slot) {
      const field = (i: number): number => work.machine.f64[slot / 8 + i] as number;
      const [low, high] = [0, 1].map((half) => (work.machine.i32[slot / 4 + half] as number) ^ -!greatest);
      const best = { row: field(3), key: valueOfRank(key.lane, low as number, high as number) };
      return { seen: field(1), position: field(2) - 1, best };
    },
  });
}

const POSITION_CODEC: Codec<Extreme> = {
  write(out, { seen, position, best }) {
    out.count(seen);
    out.count(position + 1);
    if (position >= 0) anyValue.write(out, best);
  },
  read(input) {
    const seen = input.count();
    const position = input.count() - 1;
    if (position >= seen) throw corrupt('a position lies past the last element');
    return { seen, position, best: position < 0 ? undefined : anyValue.read(input) };
  },
};

/** Keeps the first least, or the first greatest, value with its position. */
function positionFold(greatest: boolean, owner: string): Fold<Extreme> {
  const order = naturalOrder();
  return {
    ...extremeFold(order, greatest, owner),
    // Every element counts towards the position.
    usage: using({ ranksBy: order }),
    codec: POSITION_CODEC,
    compile(scope) {
      const columns = sortColumns(scope, order, owner);
      if (!isSimple(columns)) throw new Fallback(`The kernel of ${owner} takes only numbers.`);
      const { operand } = columns[0] as SortColumn;
      const step = scope.grouped ? groupStep(scope, operand, greatest) : wholeExtremeStep(operand, greatest);
      return withElements(scope, step, operand, owner);
    },
  };
}

function locating<T>(name: string, greatest: boolean, selector: AnySelector): Collector<T, unknown, number> {
  return define(
    name,
    [selector],
    mappedFold(selector, `the selector of ${name}`, positionFold(greatest, name)),
    (state) => state.position,
  );
}

/** The position of the first least value among the elements received, missing ones counted; -1 for none. */
export function indexOfMin<T>(selector: Selector<T> = identity): Collector<T, unknown, number> {
  return locating('indexOfMin', false, selector);
}

/** The position of the first greatest value among the elements received, missing ones counted; -1 for none. */
export function indexOfMax<T>(selector: Selector<T> = identity): Collector<T, unknown, number> {
  return locating('indexOfMax', true, selector);
}
