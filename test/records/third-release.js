// What commit 12e37b5 added. format-2.json has that commit's record of SAVED_ROWS for each.

const rowOf = (x, id) => ({
  id,
  x,
  n: (id * 7) % 5,
  big: 2n ** 62n + BigInt(id % 3),
  s: ['a', 'é', null][id % 3],
  day: new Date(Date.UTC(2024, 2, 1 + 9 * id, 23, 5 * id)),
  res: id % 4 === 1 ? null : { ms: id / 4 },
  route: [['a', 'b'], ['a'], ['b', new Date(0)]][id % 3],
});

const ROWS = [0.1, 1e15, -0, 2.5, null, -1e15, 0.2, 2.5, 0, 7, 1e-300, 0.3].map(rowOf);
export const [SAVED_ROWS, LATER_ROWS] = [ROWS.slice(0, 8), ROWS.slice(8)];

const DAY = 864e5;

export function addedCollectors(L) {
  const rates = new Map([0, 1, 2, 3, 4].map((n) => [n, 1 + n / 8]));
  return {
    first: L.combining({ x: L.first('x'), s: L.first('s', { by: 'day' }), row: L.first({ by: 'n' }) }),
    last: L.combining({ x: L.last('x'), day: L.last('day', { by: 'n' }), big: L.last('big', { by: 's' }) }),
    mostFrequent: L.combining({ x: L.mostFrequent(2, 'x'), day: L.mostFrequent(1, L.startOf('month', 'day')) }),
    regression: L.regression('n', 'x'),
    skewness: L.skewness('x'),
    kurtosis: L.kurtosis('big', { population: true }),
    lagging: L.combining({ s: L.lagging('s', -2), day: L.lagging('day') }),
    ranking: L.ranking(L.comparing('n').thenComparing('x', L.nullsFirst(L.reverseOrder()))),
    'over a result': L.over('s', L.mean('x')),
    'over a window': L.over(['s', L.binning('n', 3)], L.lagging('big')),
    'over no keys': L.over([], L.summingInt('id')),
    'toTable of collectors': L.toTable({ s: 's', share: L.over('s', L.counting()), before: L.lagging('x') }),
    'rolling by span': L.rolling({ by: 'day', span: 20 * DAY }, L.combining({ x: L.mean('x'), n: L.median('n') })),
    'rolling quantiles': L.rolling(3, L.quantiles([0.25, 0.5], 'x'), { partial: true }),
    'rolling any collector': L.rolling(2, L.countingDistinct('s')),
    recent: L.recent({ by: 'day', span: 40 * DAY, step: 10 * DAY }, L.groupingBy('s', L.summingDouble('x'))),
    'recent under groups': L.groupingBy('s', L.recent({ by: 'id', span: 6, step: 2 }, L.maximum('day'))),
    'histogram of edges': L.histogram({ edges: [0, 0.2, 7] }, 'x'),
    'histogram of its own bounds': L.histogram({ bins: 3 }, 'n'),
    exactly: L.summingDecimal(L.exactly(L.times('n', 'big', 1.0853)), 2),
    'exactly with a lookup': L.averagingDecimal(L.exactly(L.times('id', L.lookup('n', rates))), 2),
    'a decimal formula with a lookup': L.summingDecimal(L.times('id', L.lookup('n', rates)), 2),
    'a lookup in an object': L.groupingBy(L.lookup('s', { a: 'vowel' }), L.counting()),
    'a field within a field': L.summingDouble(L.field('res', 'ms')),
    'startOf with a step': L.groupingBy(L.startOf('minute', 'day', { step: 20, timeZone: '+05:30' }), L.counting()),
  };
}

/** That commit took each array of `route` for a key of its own. */
export function collectorsOfLists(L) {
  return {
    'lists as groups': L.groupingBy('route', L.mapping('id', L.toList())),
    'lists among several keys': L.groupingBy(['route', L.constant(1)], L.summingInt('id')),
    'lists in a table': L.tabulating('route', { n: L.counting() }),
    'lists in a set': L.mapping('route', L.toSet()),
    'lists counted': L.countingDistinct('route'),
    'the commonest lists': L.mostFrequent(2, 'route'),
    'lists in a map with a merger': L.toMap('route', 'id', L.maxOf(L.naturalOrder())),
    'over lists': L.over('route', L.summingInt('id')),
    'a window over lists': L.over('route', L.lagging('id')),
  };
}

/** Without a merger, only that commit could collect these rows. */
export const mapOfLists = (L) => L.toMap('route', 'id');

/** That commit let the stray time in the year 2999 end the window. */
export const STRAY_TIMES = [{ time: Date.UTC(2024, 0, 1) }, { time: Date.UTC(2999, 0, 1) }];
export const lastMinute = (L, options) => L.recent({ by: 'time', span: 60_000, step: 1000, ...options }, L.counting());
