import * as L from 'lanefold';

/** A table with a column of every kind. */
export function randomTable({ int, pick, chance, random }) {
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

/** A function that makes a collector of some depth, on the columns of `randomTable`. */
export function planner({ int, pick, chance }, withFunctions) {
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
  const keyList = () => Array.from({ length: int(1, 3) }, key);
  const closed = () => pick(['left', 'right']);
  const leaves = [
    numeric,
    numeric,
    L.counting,
    () => L.counting(pick([...NUMBERS, 'text', 'flag'])),
    () => L[pick(['countingDistinct', 'approximateCountingDistinct'])](keyList()),
    () => L.mostFrequent(3, keyList()),
    () => L[pick(['minBy', 'maxBy', 'minAll', 'maxAll'])](anyComparator()),
    () => L[pick(['least', 'greatest'])](pick([0, 1, 3, 20]), anyComparator()),
    () => L[pick(['indexOfMin', 'indexOfMax'])](pick(NUMBERS)),
    () => L[pick(['variance', 'standardDeviation', 'describing', 'median'])](number()),
    () => L[pick(['covariance', 'correlation', 'weightedAveraging'])](number(), number()),
    () => L[pick(['quantiles', 'approximateQuantiles'])]([0, 0.1, 0.75, 1], number()),
    () => L[pick(['countingDistinct', 'approximateCountingDistinct'])](pick([...NUMBERS, 'text', 'flag'])),
    () => L[pick(['minimum', 'maximum'])](pick([...NUMBERS, 'text', 'flag'])),
    () => L[pick(['first', 'last'])](pick([...NUMBERS, 'text']), chance(0.5) ? { by: pick([...NUMBERS, 'text']) } : {}),
    () => L.mostFrequent(pick([1, 5]), pick([...NUMBERS, 'text', 'flag'])),
    () => L[pick(['mean', 'summingDouble'])]('price'),
    () => L[pick(['skewness', 'kurtosis'])](number()),
    () => L.regression(number(), number()),
    () => L.histogram({ ...pick([{ bins: 4 }, { edges: [-Infinity, -1, 0.1, 500] }]), closed: closed() }, number()),
    () => L.histogram({ min: -2, max: pick([3, 700]), bins: pick([1, 10]), closed: closed() }, number()),
  ];
  const collector = (depth) => {
    if (depth === 0) return pick(leaves)();
    const inner = () => collector(int(0, depth - 1));
    return pick([
      () => L.groupingBy(chance(0.2) ? selector(pick(['dense', 'single', 'text'])) : key(), inner()),
      () => L.groupingByConcurrent(key(), inner()),
      () => L.partitioningBy(predicate(), inner()),
      () => L.filtering(predicate(), inner()),
      () =>
        L.gridding(
          Array.from({ length: int(1, 2) }, () => ({ by: number(), min: -3, max: pick([2, 600]), bins: pick([1, 5]) })),
          inner(),
        ),
      () =>
        L.recent(
          {
            // Only the small numbers are times before the present.
            ...((by) => ({ by, clock: INTS.includes(by) }))(pick(NUMBERS)),
            ...pick([
              { span: 6, step: 2 },
              { span: 0.9, step: 0.1 },
            ]),
          },
          inner(),
        ),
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
