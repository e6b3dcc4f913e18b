// Where a job only looks into a field of a file, a reader gives columns for what it reads there, and for whether each object on the way is there.
// Objects that have just those fields then stand for the whole ones.

import { innerName, innerNamed, isTested, pathOf, wayTo } from '../columns/inner-fields.js';
import type { Series } from '../columns/series.js';
import { Fallback } from '../core/fallback.js';

/** The columns of one field, and the fields within it. */
interface Branch {
  value?: Series;
  presence?: Series;
  readonly inner: Map<string, Branch>;
}

function readerOf({ value, presence, inner }: Branch): (row: number) => unknown {
  if (value !== undefined) return presence ? (row) => value.at(row) ?? presence.at(row) : (row) => value.at(row);
  const [names, readers] = [[...inner.keys()], [...inner.values()].map(readerOf)];
  const template: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
  return (row) => {
    const mark = presence?.at(row);
    if (!mark) return mark;
    const object = { ...template };
    for (let i = 0; i < names.length; i++) object[names[i] as string] = (readers[i] as (row: number) => unknown)(row);
    return object;
  };
}

/** A column of partial objects. The kernels see only its column of presence, as a job only tests whether such an object is there. */
function seriesOf(branch: Branch): Series {
  const { presence } = branch;
  if (presence === undefined) throw new Fallback('Only some fields within this one have been read.');
  return {
    length: presence.length,
    layout: presence.layout,
    at: readerOf(branch),
    read: (start, end) => presence.read(start, end),
    load: (machine, start, end) => presence.load?.(machine, start, end),
  };
}

/** The columns of the objects that some columns are parts of, by name. */
export function partialObjectsOf(columns: ReadonlyMap<string, Series>): Map<string, Series> {
  const tops = new Map<string, Branch>();
  const named = new Map<string, Branch>();
  for (const [name, series] of columns) {
    const [outer, way] = innerNamed(name) ?? [];
    if (outer === undefined || way === undefined) continue;
    const path = pathOf(way);
    let branch: Branch = { inner: tops };
    for (const step of [outer, ...path]) {
      if (!branch.inner.has(step)) branch.inner.set(step, { inner: new Map() });
      branch = branch.inner.get(step) as Branch;
    }
    branch[isTested(way) ? 'presence' : 'value'] = series;
    named.set(path.length === 0 ? outer : innerName(outer, wayTo(path)), branch);
  }
  return new Map([...named].flatMap(([name, branch]) => (branch.value ? [] : [[name, seriesOf(branch)]])));
}
