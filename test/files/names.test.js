// Only what a job names as a field is a field.
import { eq, filtering, groupingBy, Stream, startOf, summingDouble } from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { expect, test } from 'vitest';

const from = (text) => Stream.fromBatches(readCsv(new Blob([text])));
const MATCHES = 'Home,Away,Winner\n3,1,home\n0,2,away\n2,0,home\n';

test('a constant does not rename a column', async () => {
  expect(await from(MATCHES).filter(eq('Winner', 'home')).toArray()).toEqual([
    { Home: 3, Away: 1, Winner: 'home' },
    { Home: 2, Away: 0, Winner: 'home' },
  ]);
});

test('a unit of time does not rename a column', async () => {
  const groups = await from('Date,Month\n2024-01-05,Jan\n').collect(groupingBy(startOf('month', 'Date')));
  expect([...groups.values()]).toEqual([[{ Date: new Date('2024-01-05'), Month: 'Jan' }]]);
});

test('a constant does not have a column read', async () => {
  const text = `kind,x,refund\n${'refund,1,2\n'.repeat(200_000)}sale,1,oops\n`;
  expect(await from(text).collect(filtering(eq('kind', 'refund'), summingDouble('x')))).toBe(200_000);
});

test('a function sees the same row, whether or not its source can be read', async () => {
  const get = (row) => [row.Home, row.home];
  const direct = await from(MATCHES)
    .map((row) => [row.Home, row.home])
    .toArray();
  expect(
    await from(MATCHES)
      .map((row) => get(row))
      .toArray(),
  ).toEqual(direct);
  expect(direct[0]).toEqual([3, undefined]);
});
