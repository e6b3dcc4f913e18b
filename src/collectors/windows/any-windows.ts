import { LogCursor } from '../../columns/value-log.js';
import type { Definition } from '../../plan/definition.js';
import { COPYING, snapshotOf } from '../../plan/snapshot.js';
import type { WindowInput } from '../../plan/windows.js';
import { identity } from '../../selectors/selector.js';
import { entriesOf, startOfWindow, type WindowFinder } from './sliding.js';

/** The elements themselves. */
export const ELEMENTS: WindowInput = { selector: identity, family: undefined, owner: 'rolling' };

/** The smallest blocks have 2^LEAST_LEVEL elements. Fewer are taken one by one as quickly as a block is merged. */
const LEAST_LEVEL = 3;

/**
 * The windows of any collector, from the elements. One that has only grown goes on from the last. Any other is put together from
 * aligned blocks, at most two of each size. A collector that could tell is given each window afresh instead.
 */
export function anyWindows(definition: Definition): WindowFinder {
  const { supplier, accumulator, finisher, usage } = definition;
  const canBeCopied = !usage.traits.includes('foreign container');
  return {
    inputs: [ELEMENTS],
    slide(sliding) {
      const cursor = new LogCursor(sliding.logOf(ELEMENTS));
      const add = (container: unknown, start: number, end: number): unknown => {
        for (let row = start; row < end; row++) accumulator(container, cursor.at(row));
        return container;
      };
      /** For each level, the containers of its blocks by their first rows. */
      const blocks: Map<number, unknown>[] = [];
      const blockAt = (start: number, level: number): unknown => {
        blocks[level] ??= new Map();
        const kept = blocks[level];
        if (!kept.has(start)) kept.set(start, addBlocks(supplier(), start, start + 2 ** level, level - 1));
        return kept.get(start);
      };
      const addBlocks = (container: unknown, start: number, end: number, mostLevel: number): unknown => {
        let all = container;
        for (let row = start, level = 0; row < end; row += 2 ** level) {
          level = Math.min(mostLevel, 31 - Math.clz32(end - row), row === 0 ? 31 : 31 - Math.clz32(row & -row));
          all =
            level < LEAST_LEVEL ? add(all, row, row + 2 ** level) : COPYING.merge(definition, all, blockAt(row, level));
        }
        return all;
      };
      let growing = { start: 0, end: 0, container: supplier() };
      let dropped = 0;
      return entriesOf(sliding, (last) => {
        const start = startOfWindow(sliding, last);
        if (canBeCopied && start === last && start > growing.start)
          growing = { start, end: start, container: supplier() };
        if (canBeCopied && start === growing.start) {
          add(growing.container, growing.end, last + 1);
          growing.end = last + 1;
          return finisher(snapshotOf(definition, growing.container));
        }
        if (usage.traits.length > 0) return finisher(add(supplier(), start, last + 1));
        for (; dropped < start; dropped += 2 ** LEAST_LEVEL) for (const kept of blocks) kept?.delete(dropped);
        return finisher(addBlocks(supplier(), start, last + 1, 31));
      });
    },
  };
}
