import type { ColumnKinds } from '../core/bytes.js';
import { type Storage, storageNamed } from '../memory/storage.js';
import { identity } from '../selectors/selector.js';
import { EncodedSeries } from './encoded-series.js';
import { type Frame, VALUES } from './frame.js';

/** The kinds of a frame's typed columns. */
export function kindsIn(frame: Frame | undefined): ColumnKinds {
  return (name) => {
    const series = frame?.columns[frame.names.indexOf(name)];
    const isTyped =
      series &&
      !(
        series instanceof EncodedSeries ||
        series.recipe?.kind === 'range' ||
        series.layout.dictionary ||
        series.layout.dates
      );
    return isTyped ? series.layout.storage.name : undefined;
  };
}

/** The kind of typed array behind a selector, if it does no more than read a column that is one. */
export function kindBehind(selector: unknown, kinds: ColumnKinds | undefined): Storage | undefined {
  const name = selector === identity ? VALUES : selector;
  return typeof name === 'string' ? storageNamed(kinds?.(name)) : undefined;
}
