import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import * as L from 'lanefold';
import { mergeRecords, Stream, toRecord } from 'lanefold';
import { describe, expect, test } from 'vitest';
import { EVERY_COLLECTOR, ROWS } from '../support/every-collector.js';
import { expectError, plain } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

const recordOf = (collector, rows) => Stream.from(rows).collect(toRecord(collector));
const FORMAT_1 = JSON.parse(readFileSync(new URL('format-1.json', import.meta.url), 'utf8'));

function resealed(record) {
  const copy = Buffer.from(record);
  copy.writeUInt32LE(copy.length - 16, 8);
  copy.writeUInt32LE(crc32(copy.subarray(0, -4)), copy.length - 4);
  return copy;
}

describe.each(Object.entries(EVERY_COLLECTOR))('%s', (name, collector) => {
  const expected = plain(Stream.from(ROWS).collect(collector));

  test('merges to the result of the whole, at every cut and in stages', () => {
    for (let cut = 0; cut <= ROWS.length; cut++) {
      const records = [recordOf(collector, ROWS.slice(0, cut)), recordOf(collector, ROWS.slice(cut))];
      expect(plain(mergeRecords(collector, records))).toEqual(expected);
      expect(plain(mergeRecords(collector, [mergeRecords(toRecord(collector), records)]))).toEqual(expected);
    }
    expect(plain(mergeRecords(collector, []))).toEqual(plain(Stream.empty().collect(collector)));
  });

  test('survives fuzzing, with valid checksums too', () => {
    const { int, pick } = dice(seeded(8));
    const record = recordOf(collector, ROWS);
    for (let run = 0; run < 400; run++) {
      const bytes = [...record];
      // Most changes go to the state, as any change to the plan is found at once.
      const place = () =>
        run % 8 === 0 ? int(12, bytes.length - 5) : int(Math.min(13 + record[12], bytes.length - 5), bytes.length - 5);
      for (let changes = int(1, 3); changes > 0; changes--)
        bytes.splice(place(), int(0, 2), ...pick([[int(0, 255)], [int(0, 9)], [], [255, 255, 255, 255, 255, 255, 15]]));
      const changed = Uint8Array.from(bytes);
      if (Buffer.compare(changed, record) !== 0)
        expect(() => mergeRecords(collector, [changed])).toThrow(/altered|truncated/);
      try {
        mergeRecords(collector, [resealed(changed), resealed(changed)]);
      } catch (error) {
        expect(error.code, error.stack).toMatch(/^ERR_LANEFOLD_/);
      }
    }
  });

  // These bytes were saved by the first release. They are never made again.
  if (name in FORMAT_1)
    test('opens its record of format 1, and adds new rows to it', () => {
      expect(
        plain(mergeRecords(collector, [Buffer.from(FORMAT_1[name], 'base64'), recordOf(collector, ROWS.slice(8))])),
      ).toEqual(expected);
    });
});

test('no fixture of format 1 goes unread', () => {
  expect(Object.keys(FORMAT_1).filter((name) => !(name in EVERY_COLLECTOR))).toEqual([]);
  expect(Object.keys(FORMAT_1)).toHaveLength(50);
});

test('a record is laid out as documented, whichever engine made it', () => {
  const text = (word) => [6, word.length, ...Buffer.from(word)];
  const plan = [7, 3, ...text('call'), ...text('summingDouble'), ...text('x')];
  const body = [plan.length, ...plan, 2, 0, 2, 7, 3];
  const expected = resealed([...Buffer.from('LFLD'), 1, 0, 0, 0, 0, 0, 0, 0, ...body, 0, 0, 0, 0]);
  for (const source of [{ x: Float64Array.of(1.5, 0.25) }, [{ x: 0.25 }, { x: 1.5 }]])
    expect([...recordOf(L.summingDouble('x'), source)]).toEqual([...expected]);
});

test('bad bytes get an error that says which kind', async () => {
  const collector = L.summingInt('n');
  const record = recordOf(collector, ROWS);
  const merging = (bytes) => () => mergeRecords(collector, [record, bytes]);
  for (let length = 0; length < record.length; length++)
    await expectError(merging(record.subarray(0, length)), Error, 'RECORD_TRUNCATED', 'Record 1', 'truncated');
  await expectError(merging(record.with(20, 0)), Error, 'RECORD_CORRUPT', 'altered', 'checksum');
  await expectError(
    merging(Buffer.from('PAR1 and so on, at length')),
    Error,
    'RECORD_FOREIGN',
    'not a lanefold record',
  );
  await expectError(merging(record.with(4, 3)), Error, 'RECORD_VERSION', 'newer');
  await expectError(
    merging(recordOf(L.summingInt('id'), ROWS)),
    Error,
    'RECORD_MISMATCH',
    'summingInt("id"), not summingInt("n")',
  );
  await expectError(() => mergeRecords(collector, record), TypeError, 'ARGUMENT', 'an array of records');
});

test("a part that is the user's is named at once", async () => {
  await expectError(
    () => toRecord(L.groupingBy('s', L.filtering(Boolean, L.counting()))),
    TypeError,
    'NOT_PORTABLE',
    'the first argument of filtering',
  );
  await expectError(
    () => toRecord(L.combining({ mine: L.Collector.of(Array, Array, Array) })),
    TypeError,
    'NOT_PORTABLE',
    "'mine'",
  );
  await expectError(
    () =>
      mergeRecords(
        L.minBy((a, b) => a - b),
        [],
      ),
    TypeError,
    'NOT_PORTABLE',
    'minBy',
  );
  await expectError(() => recordOf(L.toList(), [new Map()]), TypeError, 'NOT_PORTABLE', 'a Map');
});

test('sketches stay small', () => {
  const { random } = dice(seeded(9));
  const values = Float64Array.from(
    { length: 2 ** 21 },
    () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
  );
  for (const sketch of [L.approximateQuantiles([0.5]), L.approximateCountingDistinct()]) {
    expect(recordOf(sketch, values).length).toBeLessThan(32_768);
    expect(recordOf(sketch, values.subarray(0, 10)).length).toBeLessThan(200);
  }
});
