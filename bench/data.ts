/** A column that lanefold and every peer can load. */
export type Values = Float64Array | Int32Array | BigInt64Array | string[];

/** Such columns, by name. */
export type Table = Record<string, Values>;

/** A seeded generator of doubles in [0, 1) with 53 random bits (sfc32). */
export function seeded(seed: number): () => number {
  const state = Int32Array.of(0x9e3779b9, 0x243f6a88, 0xb7e15162, seed);
  const word = (): number => {
    const sum = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + sum;
    return sum >>> 0;
  };
  for (let i = 0; i < 16; i++) word();
  return () => ((word() >>> 6) * 2 ** 27 + (word() >>> 5)) / 2 ** 53;
}

/** The rows of most benchmarks. */
export const ROWS = 2 ** 24;

/** A typed array of what `make` gives for a seeded generator and a row. */
export function filled<Filled extends Float64Array | Int32Array | BigInt64Array>(
  Kind: new (length: number) => Filled,
  seed: number,
  make: (random: () => number, row: number) => Filled[number],
  rows = ROWS,
): Filled {
  const random = seeded(seed);
  const values = new Kind(rows);
  for (let row = 0; row < rows; row++) values[row] = make(random, row);
  return values;
}

/** Whole numbers from `low` to `high`. */
export function integers(seed: number, low: number, high: number, rows?: number): Int32Array {
  return filled(Int32Array, seed, (random) => low + Math.floor(random() * (high - low + 1)), rows);
}

/** The kinds of doubles that the benchmarks run on. */
export const DOUBLES = {
  prices: (rows?: number): Float64Array =>
    filled(Float64Array, 1, (random) => Math.floor(random() * 100_000) / 100, rows),
  normal: (rows?: number): Float64Array =>
    filled(
      Float64Array,
      2,
      (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
      rows,
    ),
  wide: (rows?: number): Float64Array =>
    filled(Float64Array, 3, (random) => (random() < 0.5 ? -1 : 1) * 10 ** (60 * random() - 30), rows),
};

/** Strings such as `id007` for whole numbers, each made once. */
export function labels(numbers: Int32Array, digits: number): string[] {
  const known = new Map<number, string>();
  return Array.from(numbers, (number) => {
    if (!known.has(number)) known.set(number, `id${String(number).padStart(digits, '0')}`);
    return known.get(number) as string;
  });
}

/** A table in the shape of db-benchmark's group-by input. */
export function groupByTable(rows = 1e7) {
  return {
    id1: labels(integers(11, 1, 100, rows), 3),
    id2: labels(integers(12, 1, 100, rows), 3),
    id3: labels(integers(13, 1, 1e5, rows), 10),
    id4: integers(14, 1, 100, rows),
    id5: integers(15, 1, 100, rows),
    id6: integers(16, 1, 1e5, rows),
    v1: integers(17, 1, 5, rows),
    v2: integers(18, 1, 15, rows),
    v3: filled(Float64Array, 19, (random) => Math.floor(random() * 1e8) / 1e6, rows),
  };
}

/** One of the objects that these jobs run on. */
export interface Sale {
  city: string;
  units: number;
  price: number;
}

/** Sales in 100 cities. */
export function salesOf(rows: number): Sale[] {
  const [units, prices] = [integers(21, 1, 10, rows), DOUBLES.prices(rows)];
  return labels(integers(20, 0, 99, rows), 3).map((city, row) => ({ city, units: units[row], price: prices[row] }));
}

/** Prices for a sweep over sizes. A long array repeats its first million. */
export function repeatedPrices(values: Float64Array): Float64Array {
  const prices = DOUBLES.prices(Math.min(values.length, 1e6));
  for (let start = 0; start < values.length; start += prices.length) values.set(prices, start);
  return values;
}

/** One reading of a sensor. */
export interface Reading {
  sensor: string;
  value: number;
}

/** Readings of 100 sensors, as objects. */
export function readingsOf(rows: number): Reading[] {
  const [random, names] = [seeded(41), Array.from({ length: 100 }, (_, i) => `sensor ${i}`)];
  return Array.from({ length: rows }, () => ({ sensor: names[Math.floor(100 * random())], value: 100 * random() }));
}
