// V8 inlines a function only where the call site has seen no other, and such a loop is several times as quick. A browser may forbid
// generated code, so its build has some copies of one loop, and each of the first functions to be called gets one to itself.

import type { Reader } from '../selectors/selector.js';

/** One object that stands for each row in turn. */
export interface RowInHand {
  readonly element: object;
  /** The position in the tile of the row that it stands for. */
  readonly place: Int32Array;
}

/** Where a function's results go. Numbers go straight into `doubles`, if those are given. */
export interface Results {
  readonly doubles: Float64Array | undefined;
  readonly encode: Reader;
  readonly sink: { put(index: number, value: unknown): boolean };
}

/** The rows that a loop is given, and the index that it has reached, should it throw. */
export interface CallRange {
  /** Their positions after `start`, unless they are all the rows from there on. */
  readonly positions: Int32Array | undefined;
  readonly start: number;
  readonly count: number;
  index: number;
}

type Loop = (run: CallRange, row: RowInHand, compute: Reader, results: Results) => void;

const LOOPS: Loop[] = [
  // @copies 24
  (run, { element, place }, compute, { doubles, encode, sink }) => {
    const { positions, count } = run;
    let index = 0;
    try {
      for (; index < count; index++) {
        place[0] = positions === undefined ? index : (positions[index] as number);
        const value = compute(element);
        if (doubles !== undefined && typeof value === 'number') doubles[index] = value;
        else if (!sink.put(index, encode(value))) break;
      }
    } finally {
      run.index = index;
    }
  },
];

const loopsBySite = new Map<string, Loop>();

/** The loop for the calls of one site. Once all the others are taken, the last serves the rest. */
export function loopAt(site: string): Loop {
  const loop = loopsBySite.get(site) ?? (LOOPS[loopsBySite.size] as Loop);
  if (loopsBySite.size < LOOPS.length - 1) loopsBySite.set(site, loop);
  return loop;
}
