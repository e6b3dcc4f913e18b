// Servers as they really answer. A reader gives all of one version of a file, or an error.
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test } from 'vitest';
import { columnsByHand, fileWriter } from '../support/files.js';
import { errorOf, expectError } from '../support/paths.js';
import { sendRange, serving } from '../support/servers.js';

const { write } = await fileWriter();
const ROWS = 60_000;
const TOTAL = (ROWS * (ROWS - 1)) / 2;
const select = (offset = 0) => `select (i + ${offset})::double as x, md5(i::text) as text from range(${ROWS}) t(i)`;
const parquetOf = async (offset) =>
  readFileSync(await write(select(offset), 'compression uncompressed, row_group_size 10000'));
const [csv, parquet] = [readFileSync(await write(select(), '', 'csv')), await parquetOf(0)];
const sumOf = (reader) => L.Stream.fromBatches(reader).collect(L.summingDouble('x'));

describe.each([
  ['CSV', readCsv, csv],
  ['Parquet', readParquet, parquet],
])('%s', (_, read, bytes) => {
  const total = async (answer, options) => sumOf(read(await serving(answer), options));

  test('the rest of a short range is fetched, whether or not a range was asked for', async () => {
    const short = ({ headers: { range = 'bytes=0-' } }, response) =>
      sendRange(bytes, { headers: { range } }, response, 50_000);
    expect(await total(short)).toBe(TOTAL);
  });

  test.each([202, 204, 304])('an empty %i is no empty file', async (status) => {
    await expectError(() => total((_, response) => response.writeHead(status).end()), Error, 'SOURCE', `${status}`);
  });

  test.each([
    ['gzip', gzipSync],
    ['br', (all) => brotliCompressSync(all, { params: { 1: 1 } })],
  ])('a body in %s is read whole, or not at all', async (encoding, compress) => {
    const encoded = compress(bytes);
    const sending = (body) => (_, response) => response.writeHead(200, { 'content-encoding': encoding }).end(body);
    expect(await total(sending(encoded))).toBe(TOTAL);
    await expectError(() => total(sending(encoded.subarray(0, encoded.length >> 1))), Error, 'SOURCE', 'broke off');
  });

  test('ranges of a file that is stored compressed are not taken for its own', async () => {
    const encoded = gzipSync(bytes);
    expect(
      await total((request, response) => sendRange(encoded, request, response.setHeader('content-encoding', 'gzip'))),
    ).toBe(TOTAL);
  });

  test('a body that breaks off is taken up again where the server names versions, and is else an error with its cause', async () => {
    const breaking = (headers, times) => (request, response) => {
      if (times-- <= 0) return sendRange(bytes, request, response.setHeader('etag', headers.etag));
      response.writeHead(200, { ...headers, 'content-length': bytes.length });
      response.write(bytes.subarray(0, 300_000), () => response.destroy());
    };
    expect(await total(breaking({ etag: '"a"' }, 2))).toBe(TOTAL);
    await expectError(() => total(breaking({}, Infinity)), Error, 'SOURCE', 'broke off', 'closed');
  });

  test('it waits for as long as the server asks, within reason', async () => {
    let readyAt;
    const busy = (request, response) => {
      readyAt ??= Date.now() + 1900;
      if (Date.now() < readyAt) response.writeHead(429, { 'retry-after': '2' }).end();
      else sendRange(bytes, request, response);
    };
    expect(await total(busy)).toBe(TOTAL);
    await expectError(
      () => total((_, response) => response.writeHead(503, { 'retry-after': '3600' }).end()),
      Error,
      'SOURCE',
      '3600 seconds',
    );
  });

  test('requestInit and a password in the URL reach the server', async () => {
    const guarded = (expected) => (request, response) =>
      request.headers.authorization === expected ? sendRange(bytes, request, response) : response.writeHead(401).end();
    expect(await total(guarded('Bearer t'), { requestInit: { headers: { Authorization: 'Bearer t' } } })).toBe(TOTAL);
    await expectError(() => total(guarded('Bearer t')), Error, 'SOURCE', '401', 'requestInit');
    const url = await serving(guarded(`Basic ${btoa('me:p@ss')}`));
    expect(await sumOf(read(url.replace('//', '//me:p%40ss@')))).toBe(TOTAL);
    const signal = AbortSignal.abort();
    expect((await errorOf(() => sumOf(read(url, { requestInit: { signal } })))).name).toBe('AbortError');
  });

  test('no error shows a secret', async () => {
    const [refusing, closing] = [
      await serving((_, response) => response.writeHead(404).end()),
      await serving(({ socket }) => socket.destroy()),
    ];
    const jobs = [
      ...[refusing, closing].map((url) => () => sumOf(read(new URL(`${url.replace('//', '//me:secret@')}#secret`)))),
      ...['http://me:secret/@127.0.0.1/a', 'http://127.0.0.1:99999/a?secret', 's3://key:secret@bucket/a?secret'].map(
        (url) => () => sumOf(read(url)),
      ),
      () => read(refusing, { requestInit: { headers: { authorization: 'secret\nsecret' } } }),
    ];
    for (const job of jobs) {
      const error = await errorOf(job);
      expect(error.code).toMatch(/^ERR_LANEFOLD/);
      expect(inspect(error, { depth: 9 })).not.toContain('secret');
    }
    await expectError(() => sumOf(read('s3://bucket/a')), Error, 'SOURCE', 's3:', 'https:');
  });

  test('three files on a server with no ranges are downloaded once each', async () => {
    let downloads = 0;
    const url = await serving((_, response) => void downloads++ || response.end(bytes));
    expect(await sumOf(read([url, url, url]))).toBe(3 * TOTAL);
    expect(downloads).toBe(3);
  });
});

test.each([
  ['a tag', (version) => ({ etag: `"${version}"` })],
  ['a date', (version) => ({ 'last-modified': new Date(1e12 + version * 1000).toUTCString() })],
  ['nothing', () => ({})],
])(
  'a Parquet file that is replaced between two ranges is an error, where %s names its version',
  async (_, headersOf) => {
    const versions = [parquet, await parquetOf(1)];
    expect(versions[1]).toHaveLength(parquet.length);
    for (const read of [sumOf, columnsByHand, L.share]) {
      let requests = 0;
      const url = await serving((request, response) => {
        const version = Number(++requests > 3);
        for (const header of Object.entries(headersOf(version))) response.setHeader(...header);
        sendRange(versions[version], request, response);
      });
      await expectError(() => read(readParquet(url, { columns: ['x'] })), Error, 'SOURCE', 'changed');
    }
  },
);

test('near ranges of many row groups are joined, and few are open at a time', async () => {
  const rows = 300 * 2048;
  const columns = `i::double as x, hash(i) as near, case when i >= ${rows / 2} then md5(i::text) || md5(i::text) end as far`;
  const bytes = readFileSync(
    await write(`select ${columns} from range(${rows}) t(i)`, 'row_group_size 2048, compression uncompressed'),
  );
  for (const read of [sumOf, async (reader) => (await columnsByHand(reader)).x.reduce((a, b) => a + b)]) {
    const [sockets, starts] = [new Set(), []];
    const url = await serving((request, response) => {
      sockets.add(request.socket);
      starts.push(Number(request.headers.range.match(/\d+/)));
      sendRange(bytes, request, response);
    });
    expect(await read(readParquet(url, { columns: ['x'] }))).toBe((rows * (rows - 1)) / 2);
    expect(starts.filter((start) => start < 150 * 2048 * 16).length).toBeLessThan(5);
    expect(sockets.size).toBeLessThan(15);
  }
});
