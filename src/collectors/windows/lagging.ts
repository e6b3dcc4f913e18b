import type { Column } from '../../columns/column.js';
import { Picks, picked } from '../../columns/picked.js';
import type { Series } from '../../columns/series.js';
import { requireNumber } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { inParts, type Routine } from '../../core/routine.js';
import { linkIds } from '../../memory/moving-values.js';
import { using } from '../../plan/usage.js';
import type { WindowInput } from '../../plan/windows.js';
import { type AnySelector, type Picked, type Picker, readerOf } from '../../selectors/selector.js';
import { columnCollector } from './column-collector.js';
import { seriesOfLog } from './logs.js';
import { eachRun, type Grouped } from './per-element.js';
import type { Logged } from './sliding.js';

function shift(sources: Int32Array, offset: number, start: number, end: number, from: number, to: number): void {
  for (let row = from; row < to; row++) sources[row] = row - offset >= start && row - offset < end ? row - offset : -1;
}

/** A column with each element's value from `offset` elements earlier, or later if that is negative; `null` where there is none. */
export function lagging<T, F extends string, V = never>(
  selector: Picker<T, F, V>,
  offset?: number,
): Collector<T, unknown, Column<NonNullable<Picked<T, F, V>> | null>>;
export function lagging(selector: AnySelector, offset = 1): Collector<unknown, unknown, Column<unknown>> {
  const owner = 'lagging';
  readerOf(selector, `the selector of ${owner}`);
  requireNumber(offset, `the offset of ${owner}`, 'a whole number', Number.isSafeInteger);
  const input: WindowInput = { selector, family: undefined, owner };
  function* fromNeighbours({ length, logOf }: Logged, { ids, count }: Grouped): Routine<Series> {
    const last = new Int32Array(count).fill(-1);
    yield* inParts(length, (start, end) =>
      offset > 0 ? linkIds(ids, start, end, last) : linkIds(ids, length - 1 - start, length - 1 - end, last),
    );
    return yield* picked(yield* seriesOfLog(logOf(input)), new Picks(ids, true));
  }
  return columnCollector(
    { factory: owner, args: [selector, offset + 0] },
    {
      inputs: [input],
      usage: using({ inputs: [selector] }),

      entriesInPlace: Math.abs(offset) === 1 ? fromNeighbours : undefined,
      *entries(runs) {
        const sources = new Int32Array(runs.length);
        yield* eachRun(runs, (...run) => shift(sources, offset, ...run));
        return yield* picked(yield* seriesOfLog(runs.logOf(input)), new Picks(sources, true));
      },
    },
  );
}
