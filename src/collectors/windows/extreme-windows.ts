import { LogCursor } from '../../columns/value-log.js';
import { compareNaturally } from '../../core/order.js';
import type { WindowInput } from '../../plan/windows.js';
import { isOfNumbers } from './logs.js';
import { entriesOf, isWanted, startOfWindow, type WindowFinder } from './sliding.js';

/** The windows of a least or a greatest value. A queue holds the values that no later one has beaten, the best first. */
export function extremeWindows(input: WindowInput, greatest: boolean): WindowFinder {
  const direction = greatest ? 1 : -1;
  return {
    inputs: [input],
    givesNumbers: ({ logOf }) => isOfNumbers(logOf(input)),
    slide(sliding) {
      const { size, length, starts } = sliding;
      const cursor = new LogCursor(sliding.logOf(input));
      const [values, rows]: [unknown[], number[]] = [[], []];
      let head = 0;
      const advanceTo = (row: number): unknown => {
        for (const start = startOfWindow(sliding, row); head < rows.length && (rows[head] as number) < start; ) head++;
        if (head > 1024 && 2 * head > rows.length) {
          values.splice(0, head);
          rows.splice(0, head);
          head = 0;
        }
        const value = cursor.at(row);
        if (value === null) return values[head];
        while (head < rows.length && direction * compareNaturally(values[rows.length - 1], value) < 0) {
          values.pop();
          rows.pop();
        }
        // Where nothing leaves, nothing but the best is needed.
        if (size < length || starts || head === rows.length) {
          values.push(value);
          rows.push(row);
        }
        return values[head];
      };
      return entriesOf({ ...sliding, first: 0, wanted: undefined }, (row) => {
        const best = advanceTo(row);
        return isWanted(sliding, row) ? best : undefined;
      });
    },
  };
}
