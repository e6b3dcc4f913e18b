import { anyValue, type Codec } from '../../core/codec.js';
import { isDate } from '../../core/kinds.js';
import { compareNumbers } from '../../core/order.js';
import { ownValue } from '../../core/value-keys.js';
import { type Compare, orderingOf } from '../../expressions/comparators.js';
import { Lane } from '../../memory/storage.js';
import type { Operand } from '../../operands/operand.js';
import { type Fold, onCopy } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Rows } from '../../runtime/rows.js';
import { boundAt, boundsOf, hasNaN, MAX, MIN } from '../../runtime/tile-report.js';
import { SCAN_NANOS_PER_BYTE } from '../../runtime/workspace.js';
import type { SortColumn } from '../../sort/keys.js';
import type { Scope } from '../../steps/scope.js';
import { isSimple, keyTypesOf, sortColumns } from '../../steps/sort-keys.js';
import { reshaped, type Step, UngroupedStep } from '../../steps/step.js';
import { bestElementsStep } from './top-k-step.js';

/** The first best element, and its position among all that were seen; -1 while there is none. */
export interface Extreme<Best = unknown> {
  seen: number;
  position: number;
  best: Best | undefined;
}

/** The state of no elements. */
export function noExtreme<Best>(): Extreme<Best> {
  return { seen: 0, position: -1, best: undefined };
}

/** Appends the rows of `right` to those of `left`. */
function append<Best>(
  left: Extreme<Best>,
  right: Extreme<Best>,
  beats: (challenger: Best, holder: Best) => boolean,
): Extreme<Best> {
  if (right.position >= 0 && (left.position < 0 || beats(right.best as Best, left.best as Best))) {
    left.position = left.seen + right.position;
    left.best = right.best;
  }
  left.seen += right.seen;
  return left;
}

/** The kernels know the best row by its number in the source. */
export interface BestRow {
  readonly row: number;
  readonly key?: number | bigint;
}

/** Finds a tile's best key at the speed of memory, and looks for its row only if it beats the best so far. */
export function wholeExtremeStep(key: Operand, greatest: boolean): Step<Extreme<BestRow>> {
  const beats = (challenger: number | bigint | undefined, holder: number | bigint | undefined): boolean =>
    compareNumbers(challenger as number, holder as number) * (greatest ? 1 : -1) > 0;
  const foldRows = (state: Extreme<BestRow>, rows: Rows): void => {
    const kept = rows.having(key);
    const { machine, count } = kept;
    state.seen += rows.count;
    if (count === 0) return;
    const { address } = kept.vector(key);
    const holder = key.lane === Lane.F64 ? (state.best?.key as number | undefined) : undefined;
    if (holder !== undefined && machine.kernels.fallShort(address, count, holder, greatest)) return;
    const report = boundsOf(machine, key.lane, address, count);
    const bound = report + (greatest ? MAX : MIN);
    const onlyNaN = (): boolean => boundAt(machine, key.lane, report + MIN) > boundAt(machine, key.lane, report + MAX);
    const isNaNBest = hasNaN(machine, report) && (greatest || onlyNaN());
    const value = isNaNBest ? NaN : boundAt(machine, key.lane, bound);
    if (state.best !== undefined && !beats(value, state.best.key)) return;
    const index = isNaNBest
      ? machine.kernels.findNaN(address, count)
      : machine.kernels.findBound(key.lane, address, count, bound);
    state.position = state.seen - rows.count + kept.positionOf(index, rows);
    state.best = { row: rows.firstRow + kept.positionOf(index), key: value };
  };
  key.work.facts.cost += SCAN_NANOS_PER_BYTE * key.bytes;
  return new UngroupedStep(
    noExtreme<BestRow>(),
    foldRows,
    (left, right) => append(left, right, (a, b) => beats(a.key, b.key)),
    false,
  );
}

/** Where only the element matters, a record has nothing else. */
const ELEMENT_CODEC: Codec<Extreme> = {
  write(out, { position, best }) {
    out.byte(Number(position >= 0));
    if (position >= 0) anyValue.write(out, best);
  },
  read: (input) => (input.flag() ? { seen: 1, position: 0, best: anyValue.read(input) } : noExtreme()),
};

/** Turns a step that knows its best rows into one that gives their elements. Under groups, this fetches only from an array. */
export function withElements(scope: Scope, step: Step<Extreme<BestRow>>, key: Operand, owner: string): Step<Extreme> {
  const elementAt = scope.areElements(key)
    ? undefined
    : scope.elementsFor(owner, () => [step.container(0).best?.row ?? []].flat());
  return reshaped(step, ({ seen, position, best }) => ({
    seen,
    position,
    best: position < 0 ? undefined : elementAt ? elementAt(best?.row as number) : key.typed(best?.key as number),
  }));
}

/** Keeps the first least, or the first greatest, element. */
export function extremeFold(comparator: Compare<unknown>, greatest: boolean, owner: string): Fold<Extreme> {
  const { skips, contest } = orderingOf(comparator);
  // As in Java, the holder is the comparator's first argument.
  const beats = greatest
    ? (challenger: unknown, holder: unknown) => contest(holder, challenger, -1) < 0
    : (challenger: unknown, holder: unknown) => contest(holder, challenger, 1) > 0;
  const combiner = (left: Extreme, right: Extreme): Extreme => append(left, right, beats);
  return {
    supplier: noExtreme,
    accumulator(state, element) {
      if (!skips(element) && (state.position < 0 || beats(element, state.best))) {
        state.position = state.seen;
        state.best = element;
      }
      state.seen++;
    },
    combiner,
    conflicts: {
      ...onCopy(combiner),
      keyIn: ({ best, position }) => (position < 0 ? undefined : keyTypesOf(comparator, best)),
    },
    detached: (state) => (isDate(state.best) ? { ...state, best: ownValue(state.best) } : state),
    usage: using({
      ranksBy: comparator,
      picksElements: true,
      takes: { count: 1, greatest },
    }),
    codec: ELEMENT_CODEC,
    compile(scope) {
      const columns = sortColumns(scope, comparator, owner);
      const { operand, ...key } = columns[0] as SortColumn;
      if (isSimple(columns) && !scope.grouped)
        return withElements(scope, wholeExtremeStep(operand, greatest !== key.descending), operand, owner);
      return reshaped(bestElementsStep(scope, columns, greatest, 1, owner), (best) =>
        best.length === 0 ? noExtreme() : { seen: 1, position: 0, best: best[0] },
      );
    },
  };
}
