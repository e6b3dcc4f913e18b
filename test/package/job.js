// The job that every runtime and bundler runs. It is copied beside the installed package.
import { combining, configure, describing, filtering, groupingBy, gt, median, Stream, share } from 'lanefold';

export async function run({ workerUrl } = {}) {
  configure({ threads: 2, workerUrl });
  const ROWS = 2 ** 20;
  const table = {
    key: new Int32Array(ROWS).map((_, row) => (row * 7) % 5),
    value: new Float64Array(ROWS).map((_, row) => ((row * 2654435761) % 1000003) / 7 - 5e4),
  };
  const collector = groupingBy(
    'key',
    combining({ all: describing('value'), middle: filtering(gt('value', 0), median('value')) }),
  );
  const shared = share(table);
  const results = [
    await Stream.from(shared).parallel().collect(collector),
    await Stream.from(table).parallel().collect(collector),
    await Stream.fromBatches([table]).collect(collector),
  ];
  return {
    bits: results.map((result) => JSON.stringify([...result])),
    path: Stream.from(shared).parallel().explain(collector),
  };
}
