import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { expect, test, vi } from 'vitest';
import { KernelJob } from '../../../src/jobs/kernel-job.js';
import { tuning } from '../../../src/workers/tuning.js';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

useWorkersEagerly(100);

const recent = (span, step, collector = L.mapping('x', L.toList())) => L.recent({ by: 't', span, step }, collector);

test('keeps the last steps in order, whenever their elements came', async () => {
  const table = { t: [0, 3.5, 1, 0.5, null, NaN, Infinity, 3, -Infinity], x: [1e17, 1, 2, 4, 8, 16, 32, 64, 128] };
  await expectOnEveryPath(table, recent(3, 1), [2, 1, 64]);
  await expectOnEveryPath(table, recent(3, 1, L.summingDouble('x')), 67);
  await expectOnEveryPath({ t: [null], x: [1] }, recent(3, 1), []);
});

test('takes negative times, dates, bigints and decimal steps', async () => {
  const x = [0, 1, 2, 3];
  await expectOnEveryPath({ t: [-4.5, -4, -0, -2], x }, recent(6, 2), [1, 3, 2]);
  await expectOnEveryPath({ t: [999, 1000, 2999, 2000].map((ms) => new Date(ms)), x }, recent(2000, 1000), [1, 2, 3]);
  await expectOnEveryPath({ t: BigInt64Array.of(9n, 10n, 29n, 20n), x }, recent(20, 10), [1, 2, 3]);
  await expectOnEveryPath({ t: [0.29, 0.3, 0.5, 0.59], x }, recent(0.3, 0.1), [1, 2, 3]);
});

test('each group has a window of its own, and advance moves them all', () => {
  const live = L.accumulator(L.groupingBy('k', recent(4, 2, recent(1, 1, L.counting()))));
  live.add({ k: ['a', 'a', 'b', 'b'], t: [0, 3, 9, 9] });
  expect([...live.result().values()]).toEqual([1, 2]);
  live.advance(4);
  expect([...live.result().values()]).toEqual([0, 2]);
  live.advance(10);
  expect([...live.result().values()]).toEqual([0, 0]);
});

test('a huge value or a NaN leaves no trace once its step has gone', () => {
  const live = L.accumulator(recent(100, 1, L.describing('x')));
  for (let t = 0; t < 300; t++) {
    live.accept({ t, x: [1e17, NaN][t - 50] ?? t / 10 });
    expect(Number.isNaN(live.result().sum)).toBe(t >= 51 && t < 151);
  }
  const kept = Array.from({ length: 100 }, (_, i) => ({ x: (200 + i) / 10 }));
  expect(live.result()).toEqual(L.Stream.from(kept).collect(L.describing('x')));
});

test('without the clock, a leap in time only empties the window', () => {
  const live = L.accumulator(L.recent({ by: 't', span: 100_000, step: 1, clock: false }, L.mapping('x', L.toList())));
  for (const [x, t] of [0, 1, 1e15, 1e300, 5].entries()) live.accept({ t, x });
  expect(live.result()).toEqual([3]);
});

test('a reading takes a few merges, however many steps there are', () => {
  const add = vi.fn((a, b) => a + b);
  const live = L.accumulator(recent(4000, 1, L.reducing(0, 'x', add)));
  for (let t = 0; t < 5000; t++) live.accept({ t, x: 1 });
  live.result();
  add.mockClear();
  for (let t = 5000; t < 5200; t++) {
    live.accept({ t, x: 1 });
    expect(live.result()).toBe(4000);
  }
  expect(add.mock.calls.length / 200).toBeLessThan(50);
});

test('a long history is shed as it is read', async () => {
  const batches = Array.from({ length: 40 }, (_, batch) => ({
    t: Float64Array.from({ length: 500 }, (_, i) => 500 * batch + i),
    x: new Float64Array(500).fill(batch),
  }));
  const files = batches.map(
    ({ t, x }) => new Blob([`t,x\n${Array.from(t, (time, i) => `${time},${x[i]}\n`).join('')}`]),
  );
  // Files that are read quickly are folded up to four ranges at a time, and the history must be many such runs.
  tuning.rangeBytes = 2 ** 12;
  for (const source of [batches, readCsv(files)]) {
    const free = vi.spyOn(KernelJob.prototype, 'free');
    expect(await L.Stream.fromBatches(source).collect(recent(600, 1, L.summingDouble('x')))).toBe(500 * 39 + 100 * 38);
    expect(free.mock.calls.length).toBeGreaterThan(5);
    free.mockRestore();
  }
});

test('bad options are refused by the factory', async () => {
  await expectError(() => recent(10, 3), RangeError, 'ARGUMENT', 'whole number of steps of 3');
  await expectError(() => recent(1, 3), RangeError, 'ARGUMENT', 'whole number of steps');
  await expectError(() => recent(10, 0), RangeError, 'ARGUMENT', 'step');
  await expectError(() => recent(Infinity, 1), RangeError, 'ARGUMENT', 'span');
  await expectError(() => recent(100_001, 1), RangeError, 'LIMIT', 'longer step');
  await expectError(() => L.recent({ span: 1, step: 1 }, L.counting()), TypeError, 'ARGUMENT', 'by');
  await expectError(() => L.recent({ by: 't', span: 1, step: 1 }), TypeError, 'ARGUMENT', 'collector');
});
