// Seeded cases. They keep clear of the differences from Java, which jdk.test.js has by name: sums here
// neither wrap nor round, group keys are never missing, and no double is a key.
import { dice, seeded } from '../support/random.js';

/** The selectors on each type of element, by the type that they give. */
const SELECTORS = {
  row: { int: ['i', 'id'], long: ['l'], double: ['d'], string: ['s'], boolean: ['b'], row: ['identity'] },
  int: { int: ['identity'] },
  long: { long: ['identity'] },
  double: { double: ['identity'] },
  string: { string: ['identity'] },
};
const FAMILY_TAKES = { Int: ['int'], Long: ['int', 'long'], Double: ['int', 'long', 'double'] };
const KEYS = ['int', 'long', 'string', 'boolean'];

/** A case for a seed. */
export function randomCase(seed) {
  const { int, pick, chance } = dice(seeded(seed));
  /** One of the makers that can make something for this type; the others give nothing. */
  const oneOf = (...makers) => {
    for (;;) {
      const made = pick(makers)();
      if (
        made &&
        !JSON.stringify(made, (_, part) => (part === undefined ? '?' : typeof part === 'bigint' ? 0 : part)).includes(
          '"?"',
        )
      )
        return made;
    }
  };
  const selector = (type, gives) => pick(gives.flatMap((given) => SELECTORS[type][given] ?? []));
  const double = () =>
    chance(0.1) ? pick([NaN, -0, 0, -0, Infinity, -Infinity]) : int(-40, 40) / pick([1, 4, 128, 2 ** 21]);
  let id = 0;
  const row = () => [
    'row',
    id++,
    int(-3, 6),
    BigInt(int(-2, 2)) * 2n ** 40n,
    double(),
    pick(['a', 'b', 'B', 'ab', 'z']),
    chance(0.5),
  ];

  const predicate = (type, depth = 1) => {
    const numeric = selector(type, FAMILY_TAKES.Double);
    if (numeric === undefined) return undefined;
    if (depth > 0 && chance(0.3))
      return chance(0.3) ? ['not', predicate(type, 0)] : [pick(['and', 'or']), predicate(type, 0), predicate(type, 0)];
    return [pick(['gt', 'lte', 'neq']), numeric, pick([0, 1, 2.5, -2, 5])];
  };
  const natural = () =>
    pick([['naturalOrder'], ['reverseOrder'], ['reversed', ['naturalOrder']], ['nullsLast', ['naturalOrder']]]);
  const nullable = () => {
    const placed = [pick(['nullsFirst', 'nullsLast']), ...(chance(0.8) ? [natural()] : [])];
    return chance(0.3) ? ['reversed', placed] : placed;
  };
  const comparator = (type, depth = 2) => {
    const family = pick(Object.keys(FAMILY_TAKES));
    const key = () => selector(type, [...KEYS, 'double']);
    return oneOf(
      () => type !== 'row' && natural(),
      () => ['comparing', key(), ...(chance(0.4) ? [natural()] : [])],
      () => type === 'row' && ['comparing', 'oddOrNull', nullable()],
      () => [`comparing${family}`, selector(type, FAMILY_TAKES[family])],
      () => depth > 0 && ['reversed', comparator(type, depth - 1)],
      () => depth > 0 && ['thenComparing', comparator(type, depth - 1), comparator(type, depth - 1)],
      () => depth > 0 && ['thenComparingKey', comparator(type, depth - 1), key(), ...(chance(0.4) ? [natural()] : [])],
      () => depth > 0 && [`thenComparing${family}`, comparator(type, depth - 1), selector(type, FAMILY_TAKES[family])],
    );
  };
  const operator = (type) =>
    oneOf(
      () => pick(['first', 'last']),
      () => ['int', 'string'].includes(type) && 'plus',
      () => [pick(['minOf', 'maxOf']), comparator(type, 1)],
    );
  const picked = (type) =>
    oneOf(() => {
      const given = pick(Object.keys(SELECTORS));
      return [selector(type, [given]), given];
    });

  const collector = (type, depth) => {
    const family = pick(Object.keys(FAMILY_TAKES));
    const key = () => selector(type, KEYS);
    const [mapper, mapped] = picked(type);
    const inner = (innerType = type) => collector(innerType, int(0, depth - 1));
    const leaves = [
      () => ['counting'],
      () => [pick(['summing', 'averaging', 'summarizing']) + family, selector(type, FAMILY_TAKES[family])],
      () => [pick(['summing', 'averaging', 'summarizing']) + family, selector(type, FAMILY_TAKES[family])],
      () => [pick(['minBy', 'maxBy']), comparator(type)],
      () => [pick(['toList', 'toCollection', 'toUnmodifiableList'])],
      () =>
        type === 'row' && [
          'mapping',
          'oddOrNull',
          [pick(['toList', 'toSet', 'toUnmodifiableList', 'toUnmodifiableSet'])],
        ],
      () => KEYS.includes(type) && [pick(['toSet', 'toUnmodifiableSet'])],
      () => ['mapping', selector(type, ['string']), ['joining', ...pick([[], [','], ['+', '<', '>']])]],
      () => [
        pick(['toMap', 'toConcurrentMap', 'toUnmodifiableMap']),
        key(),
        mapper,
        ...(chance(0.6) ? [operator(mapped)] : []),
      ],
      () =>
        type === 'row' && [
          pick(['toMap', 'toConcurrentMap', 'toUnmodifiableMap']),
          ...pick([
            ['oddOrNull', 'i'],
            ['i', 'oddOrNull'],
          ]),
          'plus',
        ],
      () => [pick(['toMap', 'toConcurrentMap']), key(), mapper, operator(mapped), natural()],
      () => ['toMapInOrder', key(), mapper, operator(mapped)],
      () => [pick(['groupingBy', 'groupingByConcurrent']), key()],
      () => ['partitioningBy', predicate(type)],
      () => [
        'sortedEntries',
        ['groupingByInOrder', key(), ['counting']],
        [pick(['comparingByKey', 'comparingByValue']), ...(chance(0.5) ? [natural()] : [])],
      ],
      () => ['reducing', operator(type)],
      () => type === 'int' && ['reducing', ['int', 0], 'plus'],
      () => ['reducing', ['int', 0], selector(type, ['int']), 'plus'],
    ];
    if (depth === 0) return oneOf(...leaves);
    return oneOf(
      () => [pick(['groupingBy', 'groupingByInOrder', 'groupingByConcurrent']), key(), inner()],
      () => [pick(['groupingBy', 'groupingByConcurrent']), selector(type, [...KEYS, 'double']), natural(), inner()],
      // This map takes all keys as one.
      () => ['groupingBy', key(), ['nullsFirst'], inner()],
      () => ['partitioningBy', predicate(type), inner()],
      () => ['mapping', mapper, inner(mapped)],
      () => ['filtering', predicate(type), inner()],
      () => ['flatMapping', selector(type, ['int']), inner()],
      () => ['collectingAndThen', inner()],
      () => ['teeing', inner(), inner()],
    );
  };

  const rows = () => ['of', ...Array.from({ length: pick([0, 1, 2, 5, 12, 30]) }, row)];
  let [stream, type] = chance(0.85)
    ? [chance(0.1) ? ['concat', rows(), rows()] : rows(), 'row']
    : [
        pick([
          [pick(['range', 'rangeClosed']), int(-3, 3), int(-3, 12)],
          ['iterate', ['int', int(-5, 5)], ['lte', 'identity', int(-5, 30)]],
        ]),
        'int',
      ];
  for (let steps = pick([0, 0, 1, 2, 4]); steps > 0; steps--) {
    const [mapper, mapped] = picked(type);
    const [name, ...args] = oneOf(
      () => [pick(['filter', 'takeWhile', 'dropWhile']), predicate(type)],
      () => ['map', mapper],
      () => ['flatMap', selector(type, ['int'])],
      () => KEYS.includes(type) && ['distinct'],
      () => ['sorted', ...(type === 'row' || chance(0.5) ? [comparator(type)] : [])],
      () => [pick(['limit', 'skip']), int(0, 8)],
    );
    stream = [name, stream, ...args];
    if (name === 'map') type = mapped;
  }

  if (chance(0.08)) return ['characteristics', collector(type, int(0, 2))];
  if (chance(0.7)) return ['collect', stream, collector(type, int(0, 3))];
  const family = pick(Object.keys(FAMILY_TAKES));
  return oneOf(
    () => [pick(['collect', 'count', 'findFirst', 'toList', 'toArray']), stream],
    () => ['reduce', stream, operator(type)],
    () => type === 'int' && ['reduce', stream, ['int', 0], 'plus'],
    () => ['reduceInts', stream, selector(type, ['int'])],
    () => [pick(['min', 'max']), stream, comparator(type)],
    () => [pick(['anyMatch', 'allMatch', 'noneMatch']), stream, predicate(type)],
    () => [
      pick(['sum', 'average', 'min', 'max', 'summaryStatistics']),
      stream,
      family,
      selector(type, FAMILY_TAKES[family]),
    ],
    () => [
      pick(['sum', 'average', 'min', 'max', 'summaryStatistics']),
      stream,
      family,
      selector(type, FAMILY_TAKES[family]),
    ],
  );
}
