import { generated } from '#code-generation';
import { hasGetter } from '../../columns/element-frame.js';
import type { Piece } from '../../columns/value-log.js';
import type { Missing } from '../../core/missing.js';
import type { Work } from '../../core/work.js';
import { namedValueOf } from '../../selectors/named-values.js';
import { TILE } from '../../wasm/machine.js';

/** Copies the fields of the items from `row` up to `end`, and gives the row at which it stopped. */
type Copier = (items: readonly unknown[], row: number, end: number) => number;

const SAMPLED = 100;

/** A loop that is generated whole, as one would write it by hand; `undefined` where code cannot be generated. */
function copierFor(names: readonly string[], pieces: readonly Piece[], isEveryField: boolean): Copier | undefined {
  const lines = names.map((name, i) => {
    const read = `value = item[${JSON.stringify(name)}]; if (value !== undefined) found++;`;
    if (pieces[i]?.type === undefined) return `${read} v${i}[row] = value ?? null;`;
    return `${read} if (typeof value === 'number') v${i}[row] = value; else if (value == null) p${i}[row] = 0; else break;`;
  });
  // An object has no other field if it has no more than were found.
  const check = isEveryField ? 'for (const name in item) found--; if (found !== 0) break;' : '';
  const make = generated<(...arrays: unknown[]) => Copier>(
    `(${names.map((_, i) => `v${i}, p${i}`)}) => (items, row, end) => {
      for (; row < end; row++) {
        const item = items[row];
        if (typeof item !== 'object' || item === null) break;
        let value, found = 0;
        ${lines.join(' ')} ${check}
      }
      return row;
    }`,
  );
  return make?.(...pieces.flatMap(({ values, present }) => [values, present]));
}

/**
 * A piece for each of these fields of an array's first objects, up to one that is unlike those before it. Each value
 * is written once, to the very array that the result will have.
 */
export function* piecesOfObjects(
  items: readonly unknown[],
  names: readonly string[],
  isEveryField: boolean,
): Work<Piece[] | undefined> {
  const { length } = items;
  const sample = items.slice(0, SAMPLED) as (Record<string, unknown> | Missing)[];
  const isPlain = (name: string): boolean => !hasGetter(sample[0], name) && !namedValueOf(sample[0], name);
  if (names.length === 0 || names.length > SAMPLED || !names.every(isPlain)) return undefined;
  const pieces = names.map((name): Piece => {
    if (!sample.some((item) => typeof item?.[name] === 'number')) return { values: new Array(length) };
    return {
      values: new Float64Array(length),
      present: new Uint8Array(length).fill(0xff),
      isOwn: true,
      type: { big: false },
    };
  });
  const copy = copierFor(names, pieces, isEveryField);
  if (copy === undefined) return undefined;
  for (let row = 0; row < length; yield) {
    const end = Math.min(length, row + TILE);
    row = copy(items, row, end);
    if (row < end)
      return row === 0 ? undefined : pieces.map((piece) => ({ ...piece, values: piece.values.slice(0, row) }));
  }
  return pieces;
}
