// What commit 3718bc6 added to format 1. format-1-second-release.json has that commit's record of SAVED_ROWS for each.

const rowOf = (x, id) => ({
  id,
  x,
  n: (id * 7) % 5,
  big: 2n ** 62n + BigInt(id % 3),
  s: ['a', 'é', null][id % 3],
  flag: id % 4 === 0,
  day: new Date(Date.UTC(2024, 2, 1 + 9 * id, 23, 30)),
  amount: `${id}.005`,
});

const ROWS = [0.1, 1e15, -0, 2.5, null, -1e15, 0.2, 2.5, 0, 7, 1e-300, 0.3].map(rowOf);
export const [SAVED_ROWS, LATER_ROWS] = [ROWS.slice(0, 8), ROWS.slice(8)];

const each = (object, make) => Object.fromEntries(Object.entries(object).map(([name, part]) => [name, make(part)]));

export function addedCollectors(L) {
  const zone = { timeZone: 'America/New_York' };
  const formulas = {
    plus: L.plus('x', 'n', 1),
    minus: L.minus('x', 'n'),
    times: L.times('x', 'n', 0.5),
    dividedBy: L.dividedBy('x', 3),
    remainder: L.remainder('id', 3),
    abs: L.abs('x'),
    floor: L.floor('x'),
    sqrt: L.sqrt('n'),
    field: L.field('x'),
    constant: L.constant(2),
    when: L.when('flag', 'x', 0),
    coalesce: L.coalesce('absent', 'x', -1),
  };
  const keys = {
    'several keys': ['s', L.binning('n', 2)],
    'a string constant': L.when(L.gt('id', L.field('n')), 's', L.constant('none')),
    'a date constant': L.coalesce('absent', L.constant(new Date(0))),
    'binning of dates': L.binning('day', 864e6),
    ...Object.fromEntries(
      ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'].map((unit) => [
        `startOf ${unit}`,
        L.startOf(unit, 'day'),
      ]),
    ),
    'startOf in a zone': L.startOf('week', 'day', { ...zone, weekStart: 'sunday' }),
    ...Object.fromEntries(
      ['year', 'quarter', 'month', 'day', 'weekday', 'hour', 'minute'].map((part) => [
        `datePart ${part}`,
        L.datePart(part, 'day', zone),
      ]),
    ),
  };
  const tests = {
    'a boolean field': 'flag',
    'a negated boolean field': L.not('flag'),
    'two fields': L.and(L.gte('id', L.field('n')), L.neq('n', L.plus('id', 1)), 'flag'),
    'a date': L.or(L.lt('day', new Date(Date.UTC(2024, 2, 20))), L.isIn('day', [ROWS[5].day])),
    'a formula': L.between(L.times('n', 2), 2, 6),
    isNumber: L.isNumber('x'),
    isMissing: L.or(L.isMissing('s'), L.not(L.isMissing('absent'))),
  };
  return {
    ...each(formulas, (formula) => L.summingDouble(formula)),
    ...each(keys, (key) => L.groupingBy(key, L.counting())),
    ...each(tests, (test) => L.filtering(test, L.summingInt('id'))),
    summingDecimal: L.summingDecimal('x', 2),
    'summingDecimal of text': L.groupingBy('s', L.summingDecimal('amount', 2)),
    averagingDecimal: L.averagingDecimal(L.dividedBy('n', 8), 2),
    minimum: L.combining({ x: L.minimum('x'), s: L.minimum('s'), day: L.minimum('day') }),
    maximum: L.maximum('big'),
    mean: L.combining({ big: L.mean('big'), x: L.mean('x') }),
    quantile: L.quantile(0.3, 'x'),
    proportion: L.proportion(L.gt('x', 0.2)),
    'toTable of every field': L.toTable(),
    'toTable of names': L.toTable(['day', 's']),
    'toTable of selectors': L.toTable({ s: 's', big: 'big', twice: L.times('n', 2) }),
    rolling: L.rolling(3, L.combining({ mean: L.mean('x'), spread: L.variance('n'), last: L.maximum('s') })),
    'rolling afresh': L.rolling(2, L.median('x'), { partial: true }),
    'rolling without end': L.rolling(Infinity, L.summingDouble('x')),
    'rolling a reduction': L.rolling(Infinity, L.reducing(0, 'n', L.maxOf(L.naturalOrder()))),
    'tabulating, sorted': L.tabulating({ month: L.startOf('month', 'day') }, { n: L.counting() }, { sorted: true }),
    'a formula as a sort key': L.greatest(2, L.comparing(L.times('n', -1)).thenComparing('day')),
    'the element itself': L.mapping('day', L.groupingBy(L.startOf('month'), L.maximum())),
  };
}
