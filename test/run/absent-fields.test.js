import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();

const batches = [{ a: [1, 2], tip: [0.5, null] }, { a: [3] }, { a: [4], tip: [2] }];

test('a batch that lacks a field is named, with the cure', async () => {
  const job = () => L.Stream.fromBatches(batches).collect(L.summingDouble('tip'));
  await expectError(job, TypeError, 'UNKNOWN_FIELD', "'tip' in batch 1", "coalesce('tip'");
  expect(await L.Stream.fromBatches(batches).collect(L.summingDouble(L.coalesce('tip', 10)))).toBe(22.5);
});

test('isMissing and coalesce take a field that the source lacks', async () => {
  expect(await L.Stream.fromBatches(batches).filter(L.isMissing('tip')).collect(L.summingInt('a'))).toBe(5);
  await expectOnEveryPath({ a: [1, 2] }, L.filtering(L.isMissing('tip'), L.counting()), 2);
  await expectOnEveryPath({ a: [1, 2] }, L.summingInt(L.coalesce('tip', 'a')), 3);
});
