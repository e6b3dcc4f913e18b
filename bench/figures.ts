// What answers are compared by.

/** The sum of some numbers. */
export function total(values: Iterable<unknown>): number {
  let sum = 0;
  for (const value of values) sum += Number(value);
  return sum;
}

/** The figures of a map of numbers: its size and their sum. */
export function mapFigures(map: ReadonlyMap<unknown, unknown>): number[] {
  return [map.size, total(map.values())];
}

/** The figures of a grouped result are its number of rows and the sum of each of these columns. */
export function tableFigures(...names: string[]): (table: object) => number[] {
  return (table) => {
    const columns = names.map((name): Iterable<unknown> & { length: number } => Reflect.get(table, name));
    return [columns[0].length, ...columns.map(total)];
  };
}

/** The figures of a histogram's counts. */
export function binFigures(counts: number[] | Int32Array): number[] {
  return [counts.length, total([...counts].map((count, bin) => count * bin))];
}

/** The length of a list, and its first and last value. */
export function ends(values: ArrayLike<number>): number[] {
  return [values.length, values[0], values[values.length - 1]];
}
