// The kernels' dates and integers, beside the plain functions that decide whatever the kernels decline.
import { readCsv } from 'lanefold/csv';
import { expect, test } from 'vitest';
import { cellParser } from '../../src/files/text/cells.js';
import { rowsOf } from '../support/files.js';
import { dice, seeded } from '../support/random.js';

const { int, pick } = dice(seeded(5));
const digits = (count) => Array.from({ length: count }, () => int(0, 9)).join('');
const damaged = (text) =>
  int(0, 2) ? text : [...text].with(int(0, text.length - 1), pick([...'0123469 -:.TZ/x'])).join('');

function instant() {
  const time = new Date(int(-700_000, 2_900_000) * 864e5 + int(0, 864e5 - 1)).toISOString().slice(0, -1);
  const written = `${time}${digits(9)}`.slice(0, pick([10, 16, 19, 21, 22, 23, 26, int(9, 32)]));
  return written.replace('T', pick(['T', ' '])) + pick(['', 'Z', '', '+01:30']);
}

const integer = () => `${pick(['', '-'])}${int(1, 8)}${digits(int(0, 18))}`;

test.each([
  ['date', 'UTC', instant],
  ['date', 'Asia/Kolkata', instant],
  ['bigint', 'UTC', integer],
])('cells of the type %s in %s are read or refused alike', async (type, timeZone, make) => {
  const parse = cellParser({ type, isDeclared: true, decimal: '.' }, { missing: undefined, timeZone });
  const cells = Array.from({ length: 8000 }, () => damaged(make()).trim()).filter((cell) => cell !== '');
  const values = cells
    .map(parse)
    .map((value) => (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value ? undefined : value));
  const text = `x,y\n${cells.map((cell) => `1,${pick([cell, `"${cell}"`])}${pick(['\n', '\r\n'])}`).join('')}`;
  const rows = await rowsOf(readCsv(new Blob([text]), { types: { y: type }, decimal: '.', timeZone, onBadRow() {} }));
  expect(rows.map(({ y }) => y?.valueOf() ?? null)).toEqual(values.filter((value) => value !== undefined));
  expect(rows.length).toBeGreaterThan(4000);
});
