import { identity } from '../selectors/selector.js';
import { EncodedSeries } from './encoded-series.js';
import type { Frame } from './frame.js';
import { VALUES } from './frame.js';
import type { Storage } from './storage.js';

let finishing: Frame | undefined;

/**
 * Runs a finisher with its source in view. Rows do not say what kind of array their values came
 * from, and a key column must keep that kind on every engine.
 */
export function finishingOn<R>(frame: Frame | undefined, finish: () => R): R {
  const outer = finishing;
  finishing = frame;
  try {
    return finish();
  } finally {
    finishing = outer;
  }
}

/** The kind of typed array behind a column of the source that is being finished, if it is typed. */
function sourceKindOf(name: string): Storage | undefined {
  const series = finishing?.columns[finishing.names.indexOf(name)];
  return series === undefined || series instanceof EncodedSeries || series.layout.dictionary || series.layout.dates
    ? undefined
    : series.layout.storage;
}

/** The same for what a selector reads, if it does no more than read a column. */
export function sourceKindBehind(selector: unknown): Storage | undefined {
  return typeof selector === 'string'
    ? sourceKindOf(selector)
    : selector === identity
      ? sourceKindOf(VALUES)
      : undefined;
}
