// Times the first two jobs in a zone, on workers that have run one in another.
import { allocate, counting, groupingBy, Stream, startOf } from 'lanefold';

const times = allocate(Float64Array, 2 ** 20);
for (let row = 0; row < times.length; row++) times[row] = ((row * 7919) % times.length) * 1.5e6;

async function timed(timeZone: string): Promise<number> {
  const start = performance.now();
  await Stream.from(times)
    .parallel()
    .collect(groupingBy(startOf('month', { timeZone }), counting()));
  return performance.now() - start;
}

await timed('Asia/Tokyo');
console.log(JSON.stringify([await timed('America/Chicago'), await timed('America/Chicago')]));
