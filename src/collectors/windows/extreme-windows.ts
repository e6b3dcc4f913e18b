import { LogCursor } from '../../columns/value-log.js';
import { compareNaturally } from '../../core/order.js';
import type { WindowInput, Windows } from '../../engine/windows.js';
import { resultsOf } from '../../engine/windows.js';

/** The windows of a least or a greatest value. A queue holds the values that no later one has beaten, the best first. */
export function extremeWindows(input: WindowInput, greatest: boolean): Windows {
  const direction = greatest ? 1 : -1;
  return {
    inputs: [input],
    slide(sliding) {
      const { size, first, length } = sliding;
      const cursor = new LogCursor(sliding.logOf(input));
      const [values, rows]: [unknown[], number[]] = [[], []];
      let head = 0;
      const advanceTo = (row: number): unknown => {
        if (head < rows.length && (rows[head] as number) <= row - size) head++;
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
        if (size < length || head === rows.length) {
          values.push(value);
          rows.push(row);
        }
        return values[head];
      };
      return resultsOf({ ...sliding, first: 0 }, (row) => {
        const best = advanceTo(row);
        return row < first ? undefined : best;
      });
    },
  };
}
