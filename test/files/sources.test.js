// What both readers do alike.
import { once } from 'node:events';
import { createReadStream, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test, vi } from 'vitest';
import { arenaMachine } from '../../src/wasm/loader.js';
import { tuning } from '../../src/workers/tuning.js';
import { EVERY_COLLECTOR } from '../support/every-collector.js';
import { fileWriter, rowsOf } from '../support/files.js';
import { errorOf, expectError, plain } from '../support/paths.js';
import { sendRange, serving } from '../support/servers.js';

const { folder, write } = await fileWriter();
const ROWS = 8192;
const SELECT = `select i::int as id, case when i % 9 > 0 then (hash(i) % 1000) / 7 - 20 end as x, (i * 7 % 5)::int as n,
  (4611686018427387904 + i % 3)::bigint as big, ['a', 'b', 'c'][1 + i % 3] as s from range(${ROWS}) as numbers(i)`;
Object.assign(tuning, { rangeBytes: 60_000, smallFileValues: 0 });

describe.each([
  ['CSV', readCsv, await write(SELECT, '', 'csv')],
  ['Parquet', readParquet, await write(SELECT, 'row_group_size 2048')],
])('%s', async (_, read, path) => {
  const bytes = readFileSync(path);
  const rows = await rowsOf(read(path));
  const total = (source, options = {}) =>
    L.Stream.fromBatches(read(source)).parallel(options).collect(L.summingInt('id'));
  const TOTAL = (ROWS * (ROWS - 1)) / 2;

  test.each(Object.entries(EVERY_COLLECTOR))('%s gives what it gives for the rows', async (_, collector) => {
    const job = L.filtering(L.neq('n', 2), collector);
    const expected = plain(L.Stream.from(rows).collect(job));
    for (const threads of [1, 3])
      expect(plain(await L.Stream.fromBatches(read(path)).parallel({ threads }).collect(job))).toEqual(expected);
  });

  test('a function sees the fields that it reads, and whole rows if it keeps them', async () => {
    const stream = () => L.Stream.fromBatches(read(path));
    const offset = 1;
    expect(await stream().collect(L.summingInt((row) => row.id + offset))).toBe(TOTAL + ROWS);
    expect(
      await stream()
        .map((row) => Object.keys(row).length)
        .limit(1)
        .toArray(),
    ).toEqual([5]);
    expect(
      await stream()
        .filter((row) => row.id === 4000)
        .findFirst(),
    ).toEqual(rows[4000]);
    expect(await stream().skip(5).count()).toBe(ROWS - 5);
  });

  test('share makes one table of it', async () => {
    const table = await L.share(read(path));
    expect(L.Stream.from(table).toArray()).toEqual(rows);
    expect(table.big).toBeInstanceOf(BigInt64Array);
    expect(
      L.Stream.from(table)
        .parallel()
        .explain(L.groupingBy('s', L.averagingDouble('x'))),
    ).toMatchObject({ engine: 'wasm', copies: false });
    L.release(table);
    await expectError(() => L.Stream.from(table).count(), Error, 'RELEASED');
  });

  test('share reports progress, and ends on an abort with nothing read or kept', async () => {
    const reports = [];
    L.release(await L.share(read(path), { threads: 1, onProgress: (progress) => reports.push(progress) }));
    expect(reports.at(-1)).toEqual({ done: ROWS, total: ROWS });
    const reason = new Error('Enough.');
    const absent = read(join(folder, 'absent'));
    expect(await errorOf(() => L.share(absent, { signal: AbortSignal.abort(reason) }))).toBe(reason);
    const aborter = new AbortController();
    const options = { signal: aborter.signal, onProgress: () => aborter.abort(reason) };
    expect(await errorOf(() => L.share(read(path), options))).toBe(reason);
    await expectError(() => L.share(read(path), { thread: 1 }), TypeError, 'ARGUMENT', 'threads');
    for (const table of await Promise.all([read(path)].map(L.share))) L.release(table);
  });

  test('what a function writes to a row is read after it', async () => {
    const stream = () => L.Stream.fromBatches(read(path));
    const double = (row) => Object.assign(row, { twice: 2 * row.id });
    expect(await stream().filter(double).collect(L.summingInt('twice'))).toBe(2 * TOTAL);
    expect(await stream().collect(L.filtering((row) => row.id++ >= 0, L.summingInt('id')))).toBe(TOTAL + ROWS);
    await expectError(() => stream().filter(double).collect(L.summingInt('thrice')), TypeError, 'UNKNOWN_FIELD');
  });

  test('progress has a total, and ends at it', async () => {
    const reports = [];
    await total(new Blob([bytes]), { onProgress: (progress) => reports.push(progress) });
    expect(reports.at(-1)).toEqual({ done: ROWS, total: ROWS });
  });

  test('a job leaves nothing in the arena, however it ends', async () => {
    const held = () => arenaMachine().space.owners.filter((owner) => owner === 1).length;
    const jobs = async () => {
      await total(path);
      await L.Stream.fromBatches(read(path)).findFirst();
      await errorOf(() => L.Stream.fromBatches(read(path)).collect(L.summingInt('x')));
      L.release(await L.share(read(path)));
    };
    await jobs();
    const before = held();
    for (let round = 0; round < 10; round++) await jobs();
    await vi.waitFor(() => expect(held()).toBeLessThanOrEqual(before + 2));
  });

  test('a source that cannot be read is given its true cause', async () => {
    await expectError(() => total(join(folder, 'absent')), Error, 'SOURCE', 'absent', 'no such file');
    await expectError(() => total(mkdtempSync(join(folder, 'empty'))), Error, 'SOURCE', 'folder');
    const { message } = await errorOf(async () => total(await serving((_, response) => response.writeHead(404).end())));
    expect(message).toContain('404');
    expect(message).not.toContain('secret');
  });

  test('a server may refuse HEAD, and fail for a while', async () => {
    let count = 0;
    const url = await serving((request, response) => {
      if (request.method === 'HEAD') response.writeHead(403).end();
      else if (count++ % 4 === 0) response.writeHead(503).end();
      else sendRange(bytes, request, response);
    });
    expect(await total(url)).toBe(TOTAL);
  });

  test('an abort ends the request', async () => {
    const aborter = new AbortController();
    let closed;
    const url = await serving((request, response) => {
      response.writeHead(200, { 'content-length': bytes.length });
      if (request.method === 'HEAD') return response.end();
      closed = once(response, 'close');
      response.write(bytes.subarray(0, 10), () => aborter.abort());
    });
    expect((await errorOf(() => total(url, { signal: aborter.signal }))).name).toBe('AbortError');
    await closed;
  });
});

test.each([
  ['csv', readCsv],
  ['parquet', readParquet],
])('strings that are all new are forgotten between tiles of %s', async (extension, read) => {
  tuning.rangeBytes = 2 ** 22;
  const path = await write("select 'id' || i % 70000 as id from range(100000) t(i)", '', extension);
  const ids = Array.from({ length: 100000 }, (_, i) => `id${i % 70000}`);
  const collector = L.combining({
    about: L.approximateCountingDistinct('id'),
    some: L.filtering(L.gt('id', 'id5'), L.counting()),
  });
  expect(await L.Stream.fromBatches(read(path)).collect(collector)).toEqual(
    L.Stream.from({ id: ids }).collect(collector),
  );
  expect(await L.Stream.fromBatches(read(path)).collect(L.countingDistinct('id'))).toBe(70000);
});

test('CSV is read from a stream, once', async () => {
  const path = await write(SELECT, 'compression gzip', 'csv.gz');
  for (const stream of [createReadStream(path), new Blob([readFileSync(path)]).stream()]) {
    expect(await L.Stream.fromBatches(readCsv(stream)).count()).toBe(ROWS);
    await expectError(() => L.Stream.fromBatches(readCsv(stream)).count(), Error, 'SOURCE', 'already');
  }
});

test('share takes any batches, which may grow, change type, lack a column and reuse a buffer', async () => {
  async function* batches() {
    const buffer = new Int32Array(3);
    for (let i = 0; i < 50; i++)
      yield {
        same: buffer.fill(i),
        text: ['a', null, `b${i}`],
        changing: i < 49 ? buffer : [0.5, null, 1],
        ...(i === 1 && { once: [1, 'x', 2] }),
      };
  }
  const expected = [];
  for await (const batch of batches())
    expected.push(
      ...L.Stream.from(batch)
        .toArray()
        .map((row) => ({ once: null, ...row })),
    );
  const table = await L.share(batches());
  expect(table.same).toBeInstanceOf(Int32Array);
  expect(L.Stream.from(table).toArray()).toEqual(expected);
  L.release(table);
  await expectError(
    () =>
      L.share(
        (async function* () {
          yield [{ a: 1 }];
        })(),
      ),
    TypeError,
    'SOURCE',
    'toTable',
  );
});
