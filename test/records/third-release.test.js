// These bytes were saved by commit 12e37b5. They are never made again.
import { readFileSync } from 'node:fs';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { plain } from '../support/paths.js';
import { addedCollectors, collectorsOfLists, LATER_ROWS, lastMinute, mapOfLists, SAVED_ROWS } from './third-release.js';

const saved = JSON.parse(readFileSync(new URL('format-2.json', import.meta.url), 'utf8'));
const savedRecord = (name) => Buffer.from(saved[name], 'base64');

function expectToOpen(name, collector) {
  const later = L.Stream.from(LATER_ROWS).collect(L.toRecord(collector));
  const afresh = (rows) => plain(L.Stream.from(rows).collect(collector));
  expect(plain(L.mergeRecords(collector, [savedRecord(name)]))).toEqual(afresh(SAVED_ROWS));
  expect(plain(L.mergeRecords(collector, [savedRecord(name), later]))).toEqual(afresh([...SAVED_ROWS, ...LATER_ROWS]));
  const live = L.accumulator(collector, { from: savedRecord(name) });
  live.add(LATER_ROWS);
  expect(plain(live.result())).toEqual(afresh([...SAVED_ROWS, ...LATER_ROWS]));
}

test.each(Object.entries(addedCollectors(L)))('%s opens, merges, and is written as it was', (name, collector) => {
  expectToOpen(name, collector);
  expect(Buffer.from(L.Stream.from(SAVED_ROWS).collect(L.toRecord(collector)))).toEqual(savedRecord(name));
});

test.each(Object.entries(collectorsOfLists(L)))('%s opens, with equal arrays as one key', expectToOpen);

test('a map with no merger keeps the value of each array that was saved', () => {
  const map = L.mergeRecords(mapOfLists(L), [savedRecord('lists in a map')]);
  expect([...map]).toEqual(SAVED_ROWS.map(({ route, id }) => [route, id]));
});

test.each([
  ['a stray time', 1],
  ['a stray advance', 0],
])('%s is kept, and no longer empties the window', (name, waiting) => {
  const live = L.accumulator(lastMinute(L), { from: savedRecord(name) });
  live.add([{ time: Date.now() - 1000 }, { time: Date.now() }]);
  expect(live.result()).toBe(2);
  for (const record of [savedRecord(name), live.toRecord()])
    expect(L.mergeRecords(lastMinute(L, { clock: false }), [record])).toBe(waiting);
});
