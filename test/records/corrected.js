// Collectors whose results were corrected after format-1-uncorrected.json was saved from SAVED_ROWS.
const day = (n) => new Date(Date.UTC(2024, 0, n));

export const SAVED_ROWS = [
  { day: day(1), x: 0.35, n: 1 },
  { day: day(1), x: 0.65, n: 2 },
  { day: day(2), x: 0.75, n: 3 },
  { day: day(1), x: 0.31, n: 4 },
];

export const LATER_ROWS = [
  { day: day(2), x: 0.3, n: 5 },
  { day: day(3), x: 0.7, n: 6 },
];

/** The collectors, built with the factories of any release. */
export function correctedCollectors(L) {
  const tenths = L.binning('x', 0.1);
  const greater = L.maxOf(L.naturalOrder());
  return {
    'groups of dates': L.groupingBy('day', L.summingInt('n')),
    'groups of dates under groups': L.partitioningBy(L.gt('n', 2), L.groupingBy('day', L.counting())),
    'a table of dates': L.tabulating(['day'], { total: L.summingInt('n') }),
    'distinct dates': L.countingDistinct('day'),
    'a set of dates': L.mapping('day', L.toSet()),
    'an unmodifiable set of dates': L.mapping('day', L.toUnmodifiableSet()),
    'a map of dates': L.toMap('day', 'n', greater),
    'groups of bins': L.groupingBy(tenths, L.summingInt('n')),
    'groups of bins with an origin': L.groupingBy(L.binning('x', 0.2, 0.1), L.counting()),
    'groups of mapped bins': L.mapping(tenths, L.groupingBy(L.identity, L.counting())),
    'a table of bins': L.tabulating(['day', tenths], { total: L.summingInt('n') }),
    'distinct bins': L.countingDistinct(tenths),
    'a set of bins': L.mapping(tenths, L.toSet()),
    'a map of bins': L.toMap(tenths, 'n', greater),
    'a histogram': L.histogram({ min: -1, max: 1, bins: 20 }, 'x'),
  };
}

/** Collectors that would now refuse the saved rows, as a key comes twice. */
export const refusingCollectors = (L) => ({ 'a map of dates with no merger': L.toMap('day', 'n') });
