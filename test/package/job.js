// The job that every runtime and bundler runs. It is copied beside the installed package.
import {
  accumulator,
  combining,
  configure,
  describing,
  filtering,
  groupingBy,
  gt,
  median,
  recent,
  Stream,
  share,
  summingDouble,
} from 'lanefold';

export async function run({ workerUrl } = {}) {
  configure({ threads: 2, workerUrl });
  const ROWS = 2 ** 20;
  const table = {
    key: new Int32Array(ROWS).map((_, row) => (row * 7) % 5),
    value: new Float64Array(ROWS).map((_, row) => ((row * 2654435761) % 1000003) / 7 - 5e4),
  };
  const collector = groupingBy(
    'key',
    combining({
      all: describing('value'),
      middle: filtering(gt('value', 0), median('value')),
      computed: summingDouble((row) => (row.key > 1 ? row.value * 0.1 : Math.abs(row.value))),
    }),
  );
  const shared = share(table);
  const results = [
    await Stream.from(shared).parallel().collect(collector),
    await Stream.from(table).parallel().collect(collector),
    await Stream.fromBatches([table]).collect(collector),
  ];
  // These take generated loops where code may be generated.
  const called = groupingBy(
    'key',
    summingDouble((row) => row.value / ROWS),
  );
  const objects = Array.from({ length: 5000 }, (_, row) => ({ key: `k${row % 3}`, value: table.value[row] }));
  const others = [shared, objects].flatMap((source) => [...Stream.from(source).collect(called)]);
  const live = accumulator(recent({ by: 'value', span: 1e5, step: 1e3 }, groupingBy('key', describing('value'))));
  for (const object of objects) live.accept(object);
  live.add(shared);
  others.push(...live.result());
  return {
    bits: results.map((result) => JSON.stringify([...result, ...others])),
    path: Stream.from(shared).parallel().explain(collector),
  };
}
