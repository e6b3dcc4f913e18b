import * as L from 'lanefold';

/** Rows with ties, missing values, -0 and values that a plain sum would round. */
export const ROWS = [0.1, 1e100, -0, 2.5, null, -1e100, 0.2, 2.5, 0, 7, 1e-300, 0.3].map((x, id) => ({
  id,
  x,
  n: (id * 7) % 5,
  big: 2n ** 62n + BigInt(id % 3),
  s: 'abc'[id % 3],
}));

const byN = L.comparingInt('n');
const numeric = ['summing', 'averaging', 'summarizing'].flatMap((verb) =>
  Object.entries({ Int: 'n', Long: 'big', Double: 'x' }).map(([family, field]) => [
    verb + family,
    L[verb + family](field),
  ]),
);

/** A collector of those rows from each factory, by its name. */
export const EVERY_COLLECTOR = {
  ...Object.fromEntries(numeric),
  counting: L.counting(),
  minBy: L.minBy(byN),
  maxBy: L.maxBy(L.comparingDouble('x').reversed().thenComparing('s')),
  indexOfMin: L.indexOfMin('x'),
  indexOfMax: L.indexOfMax('n'),
  toList: L.toList(),
  toSet: L.mapping('s', L.toSet()),
  toCollection: L.mapping(
    'n',
    L.toCollection(() => new Set()),
  ),
  toUnmodifiableList: L.toUnmodifiableList(),
  toUnmodifiableSet: L.mapping('big', L.toUnmodifiableSet()),
  joining: L.mapping('s', L.joining(',', '<', '>')),
  toMap: L.toMap('id', 's'),
  toConcurrentMap: L.toConcurrentMap('s', 'n', L.maxOf(L.naturalOrder())),
  toUnmodifiableMap: L.toUnmodifiableMap('s', L.identity, L.minOf(byN)),
  groupingBy: L.groupingBy('s', L.groupingBy(L.binning('n', 2), L.summarizingDouble('x'))),
  groupingByConcurrent: L.groupingByConcurrent('s'),
  partitioningBy: L.partitioningBy(L.or(L.gt('x', 1), L.isIn('s', ['a'])), L.counting()),
  tabulating: L.tabulating(['s', 'n'], { count: L.counting(), total: L.summingLong('big') }),
  mapping: L.mapping('x', L.summingDouble()),
  filtering: L.filtering(L.not(L.between('n', 1, 2)), L.averagingDouble('x')),
  flatMapping: L.flatMapping('s', L.toList()),
  collectingAndThen: L.collectingAndThen(L.counting(), (count) => -count),
  teeing: L.teeing(L.counting(), L.summingInt('n'), (count, sum) => [count, sum]),
  combining: L.combining({ count: L.counting(), best: L.maxBy(byN) }),
  variance: L.variance('x'),
  standardDeviation: L.standardDeviation('big', { population: true }),
  describing: L.describing('x'),
  covariance: L.covariance('x', 'n'),
  correlation: L.correlation('id', 'big'),
  weightedAveraging: L.weightedAveraging('x', 'n'),
  median: L.median('big'),
  quantiles: L.quantiles([0, 0.3, 1], 'x'),
  approximateQuantiles: L.approximateQuantiles([0.1, 0.9], 'x'),
  countingDistinct: L.countingDistinct('x'),
  approximateCountingDistinct: L.combining(
    Object.fromEntries(['s', 'x', 'big'].map((field) => [field, L.approximateCountingDistinct(field)])),
  ),
  histogram: L.histogram({ min: 0, max: 2.5, bins: 5 }, 'x'),
  least: L.least(3, byN),
  greatest: L.greatest(4, L.comparing('s').thenComparing('n')),
  minAll: L.minAll(byN),
  maxAll: L.maxAll(L.comparing('s')),
  summingDecimal: L.summingDecimal('x', 2),
  averagingDecimal: L.averagingDecimal(L.dividedBy('n', 8), 2),
  'with the calendar': L.groupingBy(
    L.startOf('week', L.times('id', 2e8), { timeZone: 'Asia/Kathmandu', weekStart: 'sunday' }),
    L.summingInt(L.datePart('hour', L.times('n', 1e7))),
  ),
  'with formulas': L.groupingBy(
    L.when(L.gt('id', L.field('n')), 's', L.constant('none')),
    L.summingDouble(L.times(L.coalesce('x', 1), L.sqrt('n'))),
  ),
  minimum: L.combining({ x: L.minimum('x'), s: L.minimum('s') }),
  maximum: L.maximum('big'),
  mean: L.mean('big'),
  quantile: L.quantile(0.3, 'x'),
  proportion: L.proportion(L.gt('x', 0.2)),
  toTable: L.toTable({ s: 's', x: 'x', big: 'big', twice: L.times('n', 2) }),
  rolling: L.rolling(3, L.combining({ mean: L.mean('x'), spread: L.variance('n'), last: L.maximum('s') })),
  recent: L.recent({ by: 'n', span: 3, step: 1 }, L.groupingBy('s', L.mapping('id', L.toList()))),
  regression: L.regression('n', 'x'),
  skewness: L.skewness('x'),
  kurtosis: L.kurtosis('big', { population: true }),
  lagging: L.lagging('s', -2),
  ranking: L.ranking(L.comparing('s').thenComparing('x', L.nullsFirst(L.reverseOrder()))),
  over: L.toTable({ s: 's', share: L.over('s', L.mean('x')), before: L.over(['s', 'n'], L.lagging('big')) }),
  'with a span': L.over('s', L.rolling({ by: L.constant(1), span: 1 }, L.summingDouble('x'))),
  'with edges': L.histogram({ edges: [0, 0.2, 7] }, 'x'),
  'with its own bounds': L.histogram({ bins: 3 }, 'n'),
  'with exact products': L.summingDecimal(L.exactly(L.times('n', 'big', 1.0853)), 2),
  'with any window': L.rolling(2, L.median('x'), { partial: true }),
  'with several keys': L.groupingBy(['s', L.binning('n', 2)], L.counting()),
  first: L.combining({ x: L.first('x'), s: L.first('s', { by: 'x' }), row: L.first({ by: 'n' }) }),
  last: L.combining({ x: L.last('x'), s: L.last('s', { by: 'n' }), big: L.last('big', { by: 's' }) }),
  mostFrequent: L.mostFrequent(2, 'x'),
  'with a field to count': L.counting('x'),
  'with lists of keys': L.combining({
    exact: L.countingDistinct(['s', 'x']),
    about: L.approximateCountingDistinct(['s', 'x', 'big']),
    commonest: L.mostFrequent(2, ['s', L.binning('n', 2)]),
  }),
  'with bins that are closed on the right': L.histogram({ edges: [0, 0.2, 2.5, 7], closed: 'right' }, 'x'),
  'with lookups': L.groupingBy(
    L.lookup('s', { a: 'vowel', b: 'other' }),
    L.summingDouble(
      L.lookup(
        'n',
        new Map([
          [1, 0.1],
          [2n, 7],
        ]),
      ),
    ),
  ),
  reducing: L.reducing(0, 'n', L.maxOf(L.naturalOrder())),
  gridding: L.gridding(
    [
      { by: 'n', min: 0, max: 3, bins: 2 },
      { by: 'x', edges: [0, 1, 9] },
    ],
    { mean: L.mean('x'), last: L.maximum('s') },
  ),
};

/** Those that go into no record, as a part does not know its place. */
export const BY_PLACE = {
  chunking: L.chunking(5, { mean: L.mean('x'), ids: L.mapping('id', L.toList()) }),
  along: L.along({ shape: [-1], axis: [] }, L.summingInt('n')),
};
