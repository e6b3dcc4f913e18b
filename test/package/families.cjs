// A collector of each family on shared columns, with the results that arithmetic gives. It runs in other realms.
const ROWS = 2 ** 21;

module.exports = async function families(L) {
  const column = (Kind, make) => Kind.from({ length: ROWS }, (_, row) => make(row));
  const days = [new Date(0), new Date(0), new Date(1), new Date(1)];
  const table = L.share({
    k: column(Int32Array, (row) => row % 2),
    many: column(Int32Array, (row) => row >> 2),
    x: column(Float64Array, () => 7),
    row: column(Float64Array, (row) => row),
    day: column(Array, (row) => days[row % 4]),
  });
  const then = L.collectingAndThen;
  const cases = [
    [L.summingDouble('x'), 7 * ROWS],
    [then(L.summarizingInt('k'), ({ average }) => average), 0.5],
    [L.variance('x'), 0],
    [L.median('row'), (ROWS - 1) / 2],
    [then(L.groupingBy('k', L.median('x')), (map) => [...map].join()), '0,7,1,7'],
    [then(L.groupingBy('k', L.counting()), (map) => map.get(1)), ROWS / 2],
    [then(L.groupingBy('day', L.counting()), (map) => map.get(new Date(1))), ROWS / 2],
    [
      then(L.tabulating(['many'], { total: L.summingDouble('x') }), ({ total }) => total.at(-1) + total.length),
      28 + ROWS / 4,
    ],
    [then(L.greatest(2, L.comparing('k').thenComparing('row')), (rows) => rows[1].row), ROWS - 3],
    [then(L.histogram({ min: 0, max: 2, bins: 2 }, 'k'), ({ counts }) => counts[1]), ROWS / 2],
    [L.countingDistinct('many'), ROWS / 4],
    [L.approximateCountingDistinct('k'), 2],
    [L.filtering(L.lt('row', 3), L.mapping('row', L.joining())), '012'],
  ];
  const results = [];
  for (const [collector] of cases)
    results.push([
      L.Stream.from(table).collect(collector),
      await L.Stream.from(table).parallel({ threads: 2 }).collect(collector),
    ]);
  const { workers } = L.Stream.from(table).parallel({ threads: 2 }).explain(cases[5][0]);
  await L.shutdown();
  return {
    actual: JSON.stringify({ results, workers }),
    expected: JSON.stringify({ results: cases.map(([, result]) => [result, result]), workers: 2 }),
  };
};
