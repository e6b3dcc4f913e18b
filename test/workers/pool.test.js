import {
  allocate,
  configure,
  counting,
  groupingBy,
  Stream,
  shutdown,
  summingDouble,
  summingInt,
  tabulating,
} from 'lanefold';
import { afterEach, expect, test } from 'vitest';
import { arenaMachine, privateMachine } from '../../src/wasm/loader.js';
import { cpuQuota } from '../../src/workers/cpu-quota.js';
import { errorOf, expectError } from '../support/paths.js';

const ROWS = 2 ** 23;
const table = { k: allocate(Int32Array, ROWS), x: allocate(Float64Array, ROWS).fill(1) };
for (let row = 0; row < ROWS; row++) table.k[row] = Math.imul(row % 300_000, 0x2545f491);
const slow = tabulating(['k'], { n: counting(), sum: summingDouble('x') });
const rowsIn = ({ sum }) => sum.reduce((a, b) => a + b);

afterEach(() => configure({ threads: undefined, workerUrl: undefined }));

test('threads must be a number of threads', async () => {
  for (const threads of [0, -1, 1.5, NaN, 257]) {
    await expectError(() => Stream.from(table).parallel({ threads }), RangeError, 'ARGUMENT', 'threads', '1 to 256');
    await expectError(() => configure({ threads }), RangeError, 'ARGUMENT', 'threads');
  }
  configure({ threads: 5 });
  expect(Stream.from(table).parallel().explain(slow).workers).toBe(5);
});

test('shutdown in mid-job gives the right answer, and the next job starts new workers', async () => {
  const running = Stream.from(table).parallel().collect(slow);
  await shutdown();
  expect(rowsIn(await running)).toBe(ROWS);
  expect(await Stream.from(table.x).parallel().sum()).toBe(ROWS);
});

test.each([
  ['shared columns', () => Stream.from(table)],
  ['ordinary columns', () => Stream.from({ k: table.k.slice(), x: table.x.slice() })],
  [
    'elements',
    () =>
      Stream.from(table)
        .limit(2 ** 18)
        .peek(() => {}),
  ],
])(
  'on %s, progress rises to the total, an abort rejects with its reason, and a throwing onProgress fails only its own job',
  async (_, stream) => {
    const reports = [];
    const result = await stream()
      .parallel({ onProgress: (progress) => reports.push(progress) })
      .collect(slow);
    expect(reports.length).toBeGreaterThan(1);
    expect(reports.every(({ done }, i) => i === 0 || done > reports[i - 1].done)).toBe(true);
    expect(reports.at(-1)).toEqual({ done: rowsIn(result), total: rowsIn(result) });

    const controller = new AbortController();
    expect(
      await errorOf(() =>
        stream()
          .parallel({ signal: controller.signal, onProgress: () => controller.abort('enough') })
          .collect(slow),
      ),
    ).toBe('enough');
    expect(await errorOf(() => stream().parallel({ signal: controller.signal }).count())).toBe('enough');

    const thrown = new Error('mine');
    const bystander = Stream.from(table.x).parallel().sum();
    expect(
      await errorOf(() =>
        stream()
          .parallel({
            onProgress: () => {
              throw thrown;
            },
          })
          .collect(slow),
      ),
    ).toBe(thrown);
    expect(await bystander).toBe(ROWS);
  },
);

test('many jobs at once each get their own answer', async () => {
  const sizes = Array.from({ length: 300 }, (_, i) => (i * 7919 ** 2) % (i % 10 === 0 ? ROWS : 2 ** 21));
  expect(await Promise.all(sizes.map((size) => Stream.from(table.x).limit(size).parallel().sum()))).toEqual(sizes);
});

test('a small job does not wait out a huge one', async () => {
  const huge = Stream.from(table)
    .parallel()
    .collect(slow)
    .then(() => 'huge');
  const small = Stream.from(table.x)
    .limit(2 ** 21)
    .parallel()
    .sum()
    .then(() => 'small');
  expect(await Promise.race([huge, small])).toBe('small');
  await huge;
});

test('where workers cannot start, the job runs here and explain says why', async () => {
  configure({ workerUrl: new URL('absent.js', import.meta.url) });
  expect(await Stream.from(table.x).parallel().sum()).toBe(ROWS);
  expect(Stream.from(table.x).parallel().explain(summingDouble())).toMatchObject({
    workers: 0,
    reason: expect.stringContaining('workerUrl'),
  });
});

test.each([
  ['the arena', arenaMachine, table],
  ['private memory', privateMachine, { k: table.k.slice(), x: table.x.slice() }],
])('when tables cannot grow in %s, the job says so and frees what it took', async (_, machine, source) => {
  const stream = () => (source === table ? Stream.from(source).parallel() : Stream.from(source));
  const small = () =>
    stream()
      .limit(2 ** 20)
      .collect(groupingBy('x', summingInt('x')));
  await small();
  const { owners } = machine().heap;
  const free = [...owners.keys()].filter((page) => page > 0 && owners[page] <= 0);
  const spare = free.splice(0, 100);
  for (const page of free) owners[page] = 2 ** 30;
  await expectError(() => stream().collect(slow), RangeError, 'OUT_OF_MEMORY', 'cannot grow');
  // Scratch blocks stay with their threads.
  expect(spare.filter((page) => owners[page] > 0).length).toBeLessThanOrEqual(16);
  expect(await small()).toEqual(new Map([[1, 2 ** 20]]));
  machine().heap.freeAllOf(2 ** 30);
});

test.each([
  [{ '/sys/fs/cgroup/cpu.max': '150000 100000\n' }, 1.5],
  [
    {
      '/proc/self/cgroup': '0::/a/b\n',
      '/sys/fs/cgroup/a/cpu.max': '200000 100000',
      '/sys/fs/cgroup/a/b/cpu.max': 'max 100000',
    },
    2,
  ],
  [
    {
      '/proc/self/cgroup': '3:cpu,cpuacct:/docker/x\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '50000\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
    0.5,
  ],
  [{ '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1', '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000' }, Infinity],
  [{ '/proc/self/cgroup': '0::/pod:a:b/c', '/sys/fs/cgroup/pod:a:b/cpu.max': '150000 100000' }, 1.5],
  [
    {
      '/proc/self/cgroup': '4:cpu,cpuacct:/a',
      '/sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_quota_us': '200000',
      '/sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_period_us': '100000',
    },
    2,
  ],
  [{}, Infinity],
])('the CPU quota of %j is %d', (files, cores) => {
  expect(cpuQuota((path) => files[path])).toBe(cores);
});
