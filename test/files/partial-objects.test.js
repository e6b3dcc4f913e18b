// Jobs that only look into a file's objects, or test them. The oracle is the four functions, over rows that were read whole.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are the sources of functions
import * as L from 'lanefold';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readFunction } from '../../src/expressions/functions/read-function.js';
import { RowMaker } from '../../src/files/ndjson/script-rows.js';
import { ScriptColumn } from '../../src/files/parquet/script-columns.js';
import { fileWriter, rowsOf } from '../support/files.js';
import { byHand, errorOf, plain, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();
afterEach(() => vi.restoreAllMocks());
const { write } = await fileWriter();

/** A function with just this text, which no tool has rewritten. */
const arrow = (text) => new Function('limit', 'show', `return ${text}`)(40, String);

test.each([
  ['(r) => r.a.b + r?.a?.c.d', 'a.b a.c.d'],
  ["(r) => show(r.a['user-agent'], r.a.s.length, r.a.t.startsWith(limit))", 'a.user-agent a.s a.t'],
  ['({ a, b: c }) => `${a.x} ${c.y}`', 'a.x b.y'],
  ['(r) => r.a && r.a.b != null ? show(!r.c) : r.d === undefined', 'a? a.b? c? d?'],
  ['(r) => { if (r.a) return r.a.b; }', 'a? a.b'],
  ['(r) => show(r.a) + r.a.b', ''],
  ['(r) => r.a || r.a.b', ''],
  ['(r) => 1 + r.a && r.a.b', ''],
  ['(r) => !r.a[limit]', ''],
  ['(r) => r.a.hasOwnProperty(limit)', ''],
  ['(r) => r.a /* */ .b', 'a.b'],
  ['(r) => { r.a.b = 1; delete r.c.d; r.e.f++; return r.g.h; }', 'g.h'],
  ['(r) => r.a.at.setHours(0)', ''],
  ['(r) => show(r) + r.a.b', ''],
  ['(r) => r.a', ''],
])('%s looks at "%s"', (text, expected) => {
  const ways = [...readFunction(arrow(text)).waysRead(false)].flatMap(([name, own]) =>
    own.map((way) => [name, ...way.map(([step]) => step)].join('.').replace(/\.\0.*/, '?')),
  );
  expect(ways.join(' ')).toBe(expected);
});

const SELECT = `select i::int as i, ['start', 'end', 'end'][1 + i % 3] as msg, [i::int] as list,
  case when i % 3 > 0 then {ms: case when i % 7 > 0 then i / 8 end, ok: case when i % 13 > 0 then i % 2 = 0 end, route: case when i % 11 > 0 then '/a' || i % 4 end,
    user: case when i % 5 > 1 then {id: (i % 9)::int} end} end as res from range(6000) t(i)`;

const sum = (text) => L.summingDouble(arrow(text));
const count = (text) => L.groupingBy(arrow(text), L.counting());
const where = (text, downstream) => L.filtering(arrow(text), downstream);
const JOBS = {
  'after another field has told': where("(r) => r.msg === 'end'", sum('(r) => r.res.ms')),
  'after a test of the object': where('(r) => r.res', count('(r) => r.res.route')),
  'after a test for null': where('(r) => r.res != null && r.res.user != null', sum('(r) => r.res.user.id')),
  'under &&': where('(r) => r.res && r.res.user && r.res.user.id > 3', L.counting()),
  'as a value under &&': sum('(r) => r.res && r.res.ms'),
  'as a string under &&': count('(r) => r.res && r.res.route'),
  'only tested': count('(r) => !r.res'),
  'after ?.': where('(r) => r.i % 5 > 1', sum('(r) => r.res?.user.id')),
  'with an outer variable': where('(r) => r.res?.ms > limit', sum('(r) => r.res.ms')),
  'in a template': count(
    '(r) => `${r.res?.route} ${r.res?.ok} ${r.res?.ms === null} ${r.res?.user === undefined} ${r.res === null}`',
  ),
  destructured: count('({ res }) => show(res?.user?.id)'),
  'beside a list': sum('(r) => r.list[0] + (r.res ? r.res.ms : 1)'),
  'where rows are picked': where('(r) => r.res?.ms > limit', L.greatest(2, L.comparing(arrow('(r) => r.res.ms')))),
};

describe.each([
  ['NDJSON with nulls', async () => readNdjson(await write(SELECT, 'format json', 'ndjson'))],
  [
    'NDJSON with fields left out',
    async () => {
      const rows = await rowsOf(readNdjson(await write(SELECT, 'format json', 'ndjson')));
      const lines = rows.map((row, i) => JSON.stringify(row, (_, value) => (i % 4 ? (value ?? undefined) : value)));
      return readNdjson(new Blob([lines.join('\n')]));
    },
  ],
  ['Parquet', async () => readParquet(await write(SELECT, 'row_group_size 2048'))],
])('in %s', async (_, make) => {
  const reader = await make();
  const rows = await rowsOf(reader);

  test.each(Object.keys(JOBS))('a field is read %s', async (name) => {
    const spies = [vi.spyOn(RowMaker.prototype, 'makerOf'), vi.spyOn(ScriptColumn.prototype, 'series')];
    expect(plain(await L.Stream.fromBatches(reader).collect(JOBS[name]))).toEqual(plain(byHand(JOBS[name], rows)));
    const made = [...spies[0].mock.calls.flat(), ...spies[1].mock.contexts.map(({ column }) => column.name)];
    expect(made.includes('res')).toBe(name === 'where rows are picked');
  });

  test('a stream that is read in order gets the same values', async () => {
    const ask = (stream) =>
      stream
        .skip(5)
        .filter(arrow('(r) => r.res && r.res.user'))
        .map(arrow('(r) => [r.res.user.id, r.res.route]'))
        .limit(2000)
        .toArray();
    expect(await ask(L.Stream.fromBatches(reader))).toEqual(ask(L.Stream.from(rows)));
  });

  test.each(['(r) => r.res.ms', '(r) => r.res?.user.id', '(r) => r.res.user?.id', '(r) => r.res.ms * limit'])(
    '%s throws where JavaScript does',
    async (text) => {
      for (const job of [sum(text), L.combining({ a: sum(text), b: L.median('i'), c: L.rolling(2, L.mean('i')) })])
        expect((await errorOf(() => L.Stream.fromBatches(reader).collect(job))).message).toBe(
          (await errorOf(() => L.Stream.from(rows).collect(job))).message,
        );
    },
  );
});
