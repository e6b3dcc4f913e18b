import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { combining, groupingBy, gt, importCollector, Stream, share, summarizingInt, tabulating } from 'lanefold';
import { describe, expect, test } from 'vitest';
import { errorOf, expectError, plain } from '../support/paths.js';

const url = new URL('collectors.fixture.js', import.meta.url);
const numbers = Int32Array.from({ length: 5000 }, (_, row) => row);
const table = { n: numbers, k: Array.from(numbers, (n) => `k${n % 3}`) };

describe.each([
  ['ordinary', (source) => source],
  ['shared', share],
])('on %s data, an imported collector', (_, place) => {
  test('runs on as many workers as it is given', async () => {
    const collector = await importCollector(url, 'threads');
    const stream = Stream.from(place(numbers)).parallel({ threads: 3 });
    expect(stream.explain(collector)).toMatchObject({ engine: 'js', workers: 3 });
    const ids = await stream.collect(collector);
    expect([ids.size, ids.has(threadId)]).toEqual([3, false]);
  });

  test('keeps encounter order, on values and on rows, alone and under groups', async () => {
    const onValues = await importCollector(url.href, 'scaled', { factor: 2 });
    expect(await Stream.from(place(numbers)).parallel().filter(gt(9)).collect(onValues)).toEqual(
      Array.from(numbers.subarray(10), (n) => 2 * n),
    );
    const both = { own: await importCollector(url, 'scaled', { field: 'n', factor: 3 }), summary: summarizingInt('n') };
    for (const collector of [groupingBy('k', combining(both)), tabulating(['k'], both)]) {
      const stream = Stream.from(place(table)).parallel({ threads: 2 });
      expect(stream.explain(collector).workers).toBe(2);
      expect(plain(await stream.collect(collector))).toEqual(plain(Stream.from(table).collect(collector)));
    }
  });

  test('has its first error reach the caller with its message and stack', async () => {
    const error = await errorOf(async () =>
      Stream.from(place(numbers))
        .parallel({ threads: 4 })
        .collect(await importCollector(url, 'failingAt', 1234)),
    );
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({
      message: '1234 is bad',
      code: 'MINE',
      stack: expect.stringMatching(/refuse.*collectors\.fixture\.js/),
    });
  });

  test('is told when its container cannot be cloned', () =>
    expectError(
      async () =>
        Stream.from(place(numbers))
          .parallel()
          .collect(await importCollector(url, 'holdingFunctions')),
      TypeError,
      'NOT_CLONEABLE',
      'container',
      'cloned',
    ));

  test("has a dead worker's share redone, and counted once", async () => {
    const collector = await importCollector(
      url,
      'dyingAt',
      3333,
      join(mkdtempSync(join(tmpdir(), 'lanefold-')), 'died'),
    );
    expect(await Stream.from(place(numbers)).parallel({ threads: 2 }).collect(collector)).toEqual([...numbers]);
  });

  test('fails with the cause if workers keep dying, and the next job works', async () => {
    await expectError(
      async () =>
        Stream.from(place(numbers))
          .parallel()
          .collect(await importCollector(url, 'dyingAt', 10)),
      Error,
      'WORKER',
      'code 7',
    );
    expect(
      await Stream.from(place(numbers))
        .parallel()
        .collect(await importCollector(url, 'dyingAt', -1)),
    ).toHaveLength(5000);
  });
});

test('functions upstream run here, and the collector still runs on workers', async () => {
  const ids = await Stream.from([...numbers])
    .parallel({ threads: 2 })
    .map((n) => ({ n }))
    .collect(await importCollector(url, 'threads'));
  expect([ids.size, ids.has(threadId)]).toEqual([2, false]);
});

test('bad arguments are refused', async () => {
  await expectError(() => importCollector('./mine.js', 'x'), TypeError, 'ARGUMENT', 'absolute');
  await expectError(() => importCollector(new URL('absent.js', url), 'x'), Error, 'IMPORT', 'absent.js');
  await expectError(() => importCollector(url, 'x'), TypeError, 'IMPORT', 'scaled');
  await expectError(() => importCollector(url, 'scaled', () => 1), TypeError, 'NOT_CLONEABLE', 'arguments');
  await expectError(
    async () =>
      Stream.of(() => 1)
        .parallel()
        .collect(await importCollector(url, 'threads')),
    TypeError,
    'NOT_CLONEABLE',
    'element',
  );
});
