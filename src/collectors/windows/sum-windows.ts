import { EncodedSeries } from '../../columns/encoded-series.js';
import { atOnce } from '../../core/routine.js';
import type { SumsWindowed, WindowInput } from '../../plan/windows.js';
import { privateMachine } from '../../wasm/loader.js';
import { Slider } from './slider.js';
import { isWanted, numbersFrom, startOfWindow, type WindowFinder } from './sliding.js';

/** The windows of a sum, an average or a spread. */
export function sumWindows(input: WindowInput, windowed: SumsWindowed): WindowFinder {
  return {
    inputs: [input],
    givesNumbers: () => !windowed.givesBigints,
    *slide(sliding) {
      const [slider, machine] = [new Slider(sliding.logOf(input), sliding, windowed), privateMachine()];
      const { results, large } = slider;
      yield* slider.run(typeof machine === 'string' ? undefined : machine);
      if (!windowed.givesBigints) return numbersFrom(results, sliding);
      return new EncodedSeries(results.length, (row) =>
        isWanted(sliding, row) ? (large.get(row) ?? BigInt(results[row] as number)) : null,
      );
    },
  };
}

/** The windows of a count. */
export const COUNT_WINDOWS: WindowFinder = {
  inputs: [],
  slide: (sliding) =>
    atOnce(() => {
      const counts = new Float64Array(sliding.length);
      for (let row = 0; row < counts.length; row++) counts[row] = row + 1 - startOfWindow(sliding, row);
      return numbersFrom(counts, sliding);
    }),
};
