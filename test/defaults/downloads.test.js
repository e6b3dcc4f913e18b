// Only a strong validator shows that the rest of a download belongs to its start (RFC 9110, 13.1.5 and 15.3.7.3).
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { expect, test } from 'vitest';
import { expectError } from '../support/paths.js';
import { sendRange, serving } from '../support/servers.js';

const versionOf = (x) => Buffer.from(`x\n${`${x}\n`.repeat(50_000)}`);
const sum = async (url) => L.Stream.fromBatches(readCsv(await url)).collect(L.summingInt('x'));
const [OLD, OLDER] = [2, 1].map((day) => new Date(Date.UTC(2024, 0, day)).toUTCString());

/** Breaks its first answer off half way, and gives the rest from `later`. */
function breaking(firstHeaders, laterHeaders, later) {
  let answers = 0;
  return serving((request, response) => {
    const first = versionOf(1);
    for (const [name, value] of Object.entries(answers++ ? laterHeaders : firstHeaders))
      response.setHeader(name, value);
    if (answers > 1) return sendRange(later, request, response);
    response.writeHead(200, { 'content-length': first.length, 'accept-ranges': 'bytes' });
    response.write(first.subarray(0, first.length / 2), () => setTimeout(() => response.destroy(), 20));
  });
}

test.each([
  ['a weak tag', { etag: 'W/"a"' }, { etag: 'W/"a"' }],
  ['a time of that very second', { 'last-modified': OLD, date: OLD }, { 'last-modified': OLD }],
  ['a time that the second answer omits', { 'last-modified': OLD }, {}],
])('under %s, two versions are never joined', (_, first, later) =>
  expectError(() => sum(breaking(first, later, versionOf(2))), Error, 'SOURCE'),
);

test.each([
  ['an old time', { 'last-modified': OLD }, { 'last-modified': OLD }],
  ['one tag, whatever the times', { etag: '"a"', 'last-modified': OLD }, { etag: '"a"', 'last-modified': OLDER }],
])('under %s, it resumes', async (_, first, later) =>
  expect(await sum(breaking(first, later, versionOf(1)))).toBe(50_000),
);

test('a chunked body that is cut after its last byte is whole', async () => {
  const bytes = versionOf(1);
  const url = serving((request, response) => {
    const { range } = request.headers;
    response.setHeader('etag', '"a"').setHeader('accept-ranges', 'bytes');
    if (range?.startsWith(`bytes=${bytes.length}-`))
      return response.writeHead(416, { 'content-range': `bytes */${bytes.length}` }).end();
    if (range !== undefined) return sendRange(bytes, request, response);
    response.write(bytes, () => setTimeout(() => response.destroy(), 50));
  });
  expect(await sum(url)).toBe(50_000);
});
