// Random plans on random tables: the kernels, the workers and the plain four functions must agree.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { byHand, elementsOf, plain, resultsByPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(700);

function randomTable({ int, pick, chance, random }) {
  const length = pick([0, 1, 5, 70, 900, 4097, 9000, 16_385]);
  const column = (Kind, value) => Kind.from({ length }, (_, row) => value(row));
  const orMissing = (value) => (row) => (chance(0.2) ? null : value(row));
  const keys = pick([1, 3, 50, 3000]);
  return {
    tiny: column(Int8Array, () => int(-3, 3)),
    dense: column(Int32Array, () => int(0, keys) - 20),
    sorted: column(Uint16Array, (row) => Math.floor((row * keys) / length)),
    sparse: column(Uint32Array, () => int(0, keys) * 2 ** 20),
    long: column(BigInt64Array, () => BigInt(int(-keys, keys)) * pick([1n, 2n ** 51n])),
    unsigned: column(BigUint64Array, () => 2n ** 63n + BigInt(int(-3, 3))),
    price: column(Float64Array, () => int(0, 99999) / 100),
    single: column(Float32Array, () => pick([0, -0, 0.1, -2.5, 7, NaN, Infinity])),
    wild: column(Float64Array, () => (random() - 0.5) * 10 ** int(-40, 40)),
    holey: column(
      Array,
      orMissing(() => int(-5, 5)),
    ),
    holeyLong: column(
      Array,
      orMissing(() => BigInt(int(-5, 5))),
    ),
    text: column(
      Array,
      orMissing(() => `k${int(0, keys)}`),
    ),
    flag: column(
      Array,
      orMissing(() => chance(0.5)),
    ),
  };
}

const INTS = ['tiny', 'dense', 'sorted', 'holey', 'holeyLong'];
const LONGS = [...INTS, 'sparse', 'long', 'unsigned'];
const NUMBERS = [...LONGS, 'price', 'single', 'wild'];
const FIELDS = { Int: INTS, Long: LONGS, Double: NUMBERS };

function planner({ int, pick, chance }, withFunctions) {
  const selector = (field) => (withFunctions && chance(0.3) ? (row) => row[field] : field);
  const constant = () =>
    pick([0, -0, 1, 2.5, -3, 2n, 500, 2 ** 31, 2 ** 63, 2n ** 63n + 1n, -(2n ** 70n), Infinity, NaN, null]);
  const predicate = (depth = 2) =>
    pick([
      () => L[pick(['gt', 'gte', 'lt', 'lte', 'eq', 'neq'])](pick(NUMBERS), constant()),
      () => L[pick(['gt', 'lte', 'eq', 'neq'])]('text', `k${int(0, 3)}`),
      () => L.eq('flag', chance(0.5)),
      () => L.between(pick(NUMBERS), int(-4, 1) + 0.5, int(0, 600)),
      () =>
        L.isIn(
          pick(NUMBERS),
          Array.from({ length: pick([0, 2, 40]) }, () => (chance(0.5) ? constant() : int(-9, 30))),
        ),
      () => L.isIn('text', ['k0', 'k2', null]),
      () => L[pick(['isMissing', 'isNumber'])](pick([...NUMBERS, 'text'])),
      () => (withFunctions ? (row) => row.tiny > 0 : L.gt(L.binning('price', 7), 300)),
      ...(depth > 0
        ? [() => L.not(predicate(depth - 1)), () => L[pick(['and', 'or'])](predicate(depth - 1), predicate(depth - 1))]
        : []),
    ])();
  const key = () =>
    chance(0.15)
      ? L.binning(pick(['price', 'holey', 'single', 'wild']), pick([0.1, 3, 250]), pick([0, 0.3]))
      : pick([...NUMBERS, 'text', 'flag']);
  const numeric = () => {
    const family = pick(['Int', 'Long', 'Double']);
    const [factory, field] = [L[pick(['summing', 'averaging', 'summarizing']) + family], pick(FIELDS[family])];
    return chance(0.2) ? L.mapping(selector(field), factory()) : factory(selector(field));
  };
  const comparator = () => {
    const family = pick(['', 'Int', 'Long', 'Double']);
    const order = L[`comparing${family}`](pick(FIELDS[family] ?? NUMBERS));
    return chance(0.3) ? order.reversed() : order;
  };
  const placed = () => {
    const order = L[pick(['nullsFirst', 'nullsLast'])](L[pick(['naturalOrder', 'reverseOrder'])]());
    return L.comparing(pick([...NUMBERS, 'text', 'flag']), order);
  };
  const anyComparator = () =>
    pick([
      comparator,
      comparator,
      placed,
      () => comparator().thenComparing(placed()).reversed(),
      () => placed().thenComparing('price'),
    ])();
  const number = () => selector(pick(NUMBERS));
  const leaves = [
    numeric,
    numeric,
    L.counting,
    () => L[pick(['minBy', 'maxBy', 'minAll', 'maxAll'])](anyComparator()),
    () => L[pick(['least', 'greatest'])](pick([0, 1, 3, 20]), anyComparator()),
    () => L[pick(['indexOfMin', 'indexOfMax'])](pick(NUMBERS)),
    () => L[pick(['variance', 'standardDeviation', 'describing', 'median'])](number()),
    () => L[pick(['covariance', 'correlation', 'weightedAveraging'])](number(), number()),
    () => L[pick(['quantiles', 'approximateQuantiles'])]([0, 0.1, 0.75, 1], number()),
    () => L[pick(['countingDistinct', 'approximateCountingDistinct'])](pick([...NUMBERS, 'text', 'flag'])),
    () => L.histogram({ min: -2, max: pick([3, 700]), bins: pick([1, 10]) }, number()),
  ];
  const collector = (depth) => {
    if (depth === 0) return pick(leaves)();
    const inner = () => collector(int(0, depth - 1));
    return pick([
      () => L.groupingBy(chance(0.2) ? selector(pick(['dense', 'single', 'text'])) : key(), inner()),
      () => L.groupingByConcurrent(key(), inner()),
      () => L.partitioningBy(predicate(), inner()),
      () => L.filtering(predicate(), inner()),
      () => L.teeing(inner(), inner(), (a, b) => [a, b]),
      () => L.combining({ a: inner(), b: inner() }),
      () => L.collectingAndThen(inner(), (result) => ({ result })),
      () =>
        L.tabulating(Object.fromEntries(Array.from({ length: int(1, 3) }, (_, i) => [`k${i}`, key()])), {
          a: inner(),
          b: inner(),
        }),
    ])();
  };
  return collector;
}

/** Objects do not say what kind of array their values came from, so against them only the values count. */
function text(result, withKinds) {
  const json = JSON.stringify(plain(result), (_, value) =>
    typeof value === 'number' || typeof value === 'bigint'
      ? `${typeof value} ${Object.is(value, -0) ? '-0' : value}`
      : value,
  );
  return withKinds ? json : json?.replace(/"\w+Array":/g, '"column":');
}

test.each(Array.from({ length: 240 }, (_, seed) => seed))('plan %i', async (seed) => {
  const roll = dice(seeded(seed));
  const table = randomTable(roll);
  const collector = planner(roll, seed % 3 === 0)(roll.int(0, 3));
  // A plain array with no value in it has no type to compile for.
  if (table.text.length !== 1) expect(L.Stream.from(table).explain(collector).engine).toBe('wasm');
  const expected = text(byHand(collector, elementsOf(table)), false);
  const results = await resultsByPath(table, collector, {
    threads: [1 + (seed % 8)],
    objects: false,
    records: seed % 3 !== 0,
  });
  results['four functions on the table'] = L.Stream.from(table)
    .peek(() => {})
    .collect(collector);
  expect(text(results.columns, false) === expected).toBe(true);
  const withKinds = text(results.columns, true);
  for (const [path, result] of Object.entries(results)) expect(text(result, true) === withKinds, path).toBe(true);
});
