// These bytes were saved by commit 3718bc6. They are never made again.
import { readFileSync } from 'node:fs';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { plain } from '../support/paths.js';
import { addedCollectors, LATER_ROWS, SAVED_ROWS } from './second-release.js';

const saved = JSON.parse(readFileSync(new URL('format-1-second-release.json', import.meta.url), 'utf8'));
const collectors = addedCollectors(L);

/** The records that are now written in format 2. */
const MIGRATED = ['rolling afresh'];

test.each(Object.keys(saved))('%s opens, merges with a new record, and is written in its own format', (name) => {
  const collector = collectors[name];
  const record = Buffer.from(saved[name], 'base64');
  const recordOf = (rows) => L.Stream.from(rows).collect(L.toRecord(collector));
  const afresh = (rows) => plain(L.Stream.from(rows).collect(collector));
  expect(plain(L.mergeRecords(collector, [record]))).toEqual(afresh(SAVED_ROWS));
  expect(plain(L.mergeRecords(collector, [record, recordOf(LATER_ROWS)]))).toEqual(
    afresh([...SAVED_ROWS, ...LATER_ROWS]),
  );
  const today = MIGRATED.includes(name) ? L.mergeRecords(L.toRecord(collector), [record]) : record;
  expect(today[4]).toBe(MIGRATED.includes(name) ? 2 : 1);
  expect(Buffer.from(recordOf(SAVED_ROWS))).toEqual(Buffer.from(today));
});

test('every collector has its record', () => {
  expect(Object.keys(saved)).toEqual(Object.keys(collectors));
});
