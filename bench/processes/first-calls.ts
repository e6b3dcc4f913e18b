// Times the import and the first two jobs of a process. Its argument is 'parallel' or 'sequential'.
async function timed<R>(task: () => R): Promise<[number, Awaited<R>]> {
  const start = performance.now();
  const result = await task();
  return [performance.now() - start, result];
}

const isParallel = process.argv[1] === 'parallel';
const [importing, { allocate, Stream }] = await timed(() => import('lanefold'));
const values = allocate(Float64Array, isParallel ? 2 ** 24 : 1e8).fill(0.1);
const sum = () => (isParallel ? Stream.from(values).parallel() : Stream.from(values)).sum();
console.log(JSON.stringify([importing, (await timed(sum))[0], (await timed(sum))[0]]));
