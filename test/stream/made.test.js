// The sources whose numbers are made as they are read: ranges, and random numbers.
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, useWorkersEagerly } from '../support/paths.js';

const { Stream } = L;

useWorkersEagerly(3001);

const hasJdk = spawnSync('javac', ['-version']).status === 0;
const column = L.collectingAndThen(L.toTable({ v: L.identity }), ({ v }) => [...v]);

test.skipIf(!hasJdk)("random numbers are those of the JDK's SplittableRandom, on every path", async () => {
  const [count, seeds] = [20_001, [0, 1, -7, 2 ** 53, -(2n ** 63n), 2n ** 63n - 1n]];
  const program = fileURLToPath(new URL('../oracle/RandomDoubles.java', import.meta.url));
  const lines = execFileSync('java', [program, count, ...seeds.map(BigInt)].map(String), {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  }).split(/\r?\n/);
  for (const [i, seed] of seeds.entries()) {
    const expected = [...new Float64Array(BigInt64Array.from(lines[i].split(' '), BigInt).buffer)];
    expect([...Stream.random(count, { seed })]).toEqual(expected);
    expect(Stream.random(count, { seed }).collect(column)).toEqual(expected);
    expect(await Stream.random(count, { seed }).parallel({ threads: 3 }).skip(5).collect(column)).toEqual(
      expected.slice(5),
    );
    const table = await Stream.random(count / 3, { seed, fields: ['x', 'y', 'z'] })
      .parallel()
      .collect(L.toTable());
    for (const [field, name] of ['x', 'y', 'z'].entries())
      expect([...table[name]]).toEqual(expected.filter((_, place) => place % 3 === field));
  }
});

test('a seed is random unless it is given, and far rows are made without those before them', () => {
  expect(Stream.random(2).toArray()).not.toEqual(Stream.random(2).toArray());
  const far = () => Stream.random(2 ** 52, { seed: 1 }).skip(2 ** 52 - 3);
  expect(far().collect(column)).toEqual([...far()]);
  expect(Stream.random(3, { seed: 2n ** 64n - 1n }).toArray()).toEqual(Stream.random(3, { seed: -1 }).toArray());
});

test.each([
  [-9000, 9000],
  [2 ** 31 - 9000, 2 ** 31],
  [2 ** 31 - 9000, 2 ** 31 + 9000],
  [-(2 ** 53) + 1, -(2 ** 53) + 18_000],
  [2n ** 63n - 18_000n, 2n ** 63n],
])('the range from %s to %s is made on workers', async (start, end) => {
  const expected = [];
  for (let value = start; value < end; value++) expected.push(value);
  const stream = Stream.range(start, end).parallel({ threads: 2 });
  expect(stream.explain(L.mean())).toEqual({ engine: 'wasm', workers: 2, copies: false });
  expect(await stream.collect(column)).toEqual(expected);
});

test.each([
  [() => Stream.random(-1), RangeError, 'the count'],
  [() => Stream.random(1, { seed: 0.5 }), RangeError, 'the seed'],
  [() => Stream.random(1, { seed: 2n ** 64n }), RangeError, '64 bits'],
  [() => Stream.random(1, { fields: ['x', 'x'] }), TypeError, 'different names'],
  [() => Stream.random(1, { min: 0 }), TypeError, 'min'],
])('%s is an error', (make, kind, part) => expectError(make, kind, 'ARGUMENT', part));

test('any stream of numbers has the figures of doubles', async () => {
  const squares = () => Stream.rangeClosed(1, 3).map((i) => i * i);
  expect([squares().sum(), squares().average(), squares().min(), squares().max()]).toEqual([14, 14 / 3, 1, 9]);
  expect(Stream.of(0.5, null, 2).summaryStatistics()).toBeInstanceOf(L.DoubleSummaryStatistics);
  expect([Stream.empty().sum(), await Stream.empty().parallel().max()]).toEqual([0, undefined]);
  await expectError(() => Stream.of('a').sum(), TypeError, 'VALUE_TYPE', '"a"');
});
