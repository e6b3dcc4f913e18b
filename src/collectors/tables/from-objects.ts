import { generated } from '#code-generation';
import { hasGetter } from '../../columns/inner-fields.js';
import type { Stretch } from '../../columns/value-log.js';
import type { Missing } from '../../core/missing.js';
import type { Routine } from '../../core/routine.js';
import { namedValueOf } from '../../selectors/named-values.js';
import { TILE } from '../../wasm/machine.js';

/** Copies the fields of the items from `row` up to `end`, and gives the row at which it stopped. */
type Copier = (items: readonly unknown[], row: number, end: number) => number;

const SAMPLED = 100;

/** A loop that is generated whole, as one would write it by hand; `undefined` where code cannot be generated. */
function copierFor(names: readonly string[], stretches: readonly Stretch[], isEveryField: boolean): Copier | undefined {
  const keys = names.map((name) => JSON.stringify(name));
  // Every field means those that for...in gives, which leaves out what an object inherits from Object or its class.
  const reads = isEveryField
    ? `for (const name in item) switch (name) { ${keys.map((key, i) => `case ${key}: x${i} = item[${key}]; break;`).join(' ')} default: break rows; }`
    : keys.map((key, i) => `x${i} = item[${key}];`).join(' ');
  const writes = stretches.map(({ type }, i) =>
    type === undefined
      ? `v${i}[row] = x${i} ?? null;`
      : `if (typeof x${i} === 'number') v${i}[row] = x${i}; else if (x${i} == null) p${i}[row] = 0; else break;`,
  );
  const make = generated<(...arrays: unknown[]) => Copier>(
    `(${names.map((_, i) => `v${i}, p${i}`)}) => (items, row, end) => {
      rows: for (; row < end; row++) {
        const item = items[row];
        if (typeof item !== 'object' || item === null) break;
        let ${names.map((_, i) => `x${i}`)};
        ${reads} ${writes.join(' ')}
      }
      return row;
    }`,
  );
  return make?.(...stretches.flatMap(({ values, present }) => [values, present]));
}

/**
 * A stretch for each of these fields of an array's first objects, up to one that is unlike those before it. Each value
 * is written once, to the very array that the result will have.
 */
export function* stretchesOfObjects(
  items: readonly unknown[],
  names: readonly string[],
  isEveryField: boolean,
): Routine<Stretch[] | undefined> {
  const { length } = items;
  const sample = items.slice(0, SAMPLED) as (Record<string, unknown> | Missing)[];
  const isPlain = (name: string): boolean => !hasGetter(sample[0], name) && !namedValueOf(sample[0], name);
  if (names.length === 0 || names.length > SAMPLED || !names.every(isPlain)) return undefined;
  const stretches = names.map((name): Stretch => {
    if (!sample.some((item) => typeof item?.[name] === 'number')) return { values: new Array(length) };
    return {
      values: new Float64Array(length),
      present: new Uint8Array(length).fill(0xff),
      isOwn: true,
      type: { big: false },
    };
  });
  const copy = copierFor(names, stretches, isEveryField);
  if (copy === undefined) return undefined;
  for (let row = 0; row < length; yield) {
    const end = Math.min(length, row + TILE);
    row = copy(items, row, end);
    if (row < end)
      return row === 0 ? undefined : stretches.map((stretch) => ({ ...stretch, values: stretch.values.slice(0, row) }));
  }
  return stretches;
}
