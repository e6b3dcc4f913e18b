// These records were saved while equal dates were kept apart, and bin edges were rounded at each step.
import { readFileSync } from 'node:fs';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { plain } from '../support/paths.js';
import { correctedCollectors, LATER_ROWS, refusingCollectors, SAVED_ROWS } from './corrected.js';

const saved = JSON.parse(readFileSync(new URL('format-1-uncorrected.json', import.meta.url), 'utf8'));
const recordOf = (name) => Buffer.from(saved[name], 'base64');

test.each(Object.entries(correctedCollectors(L)))('%s opens, and merges with a new record', (name, collector) => {
  const later = L.Stream.from(LATER_ROWS).collect(L.toRecord(collector));
  const afresh = (rows) => plain(L.Stream.from(rows).collect(collector));
  expect(plain(L.mergeRecords(collector, [recordOf(name)]))).toEqual(afresh(SAVED_ROWS));
  expect(plain(L.mergeRecords(collector, [recordOf(name), later]))).toEqual(afresh([...SAVED_ROWS, ...LATER_ROWS]));
  expect(plain(L.mergeRecords(collector, [later, recordOf(name)]))).toEqual(afresh([...LATER_ROWS, ...SAVED_ROWS]));
});

test.each(Object.entries(refusingCollectors(L)))('%s opens with every entry that it had', (name, collector) => {
  expect([...L.mergeRecords(collector, [recordOf(name)])]).toEqual(SAVED_ROWS.map(({ day, n }) => [day, n]));
});
