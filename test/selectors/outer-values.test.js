// When a function's outer values are taken, and when it is called instead. The oracle is a plain loop.
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RowMaker } from '../../src/files/ndjson/script-rows.js';
import { Scan } from '../../src/scan/scan.js';
import { tuning } from '../../src/workers/tuning.js';
import { fileWriter } from '../support/files.js';
import { byHand, elementsOf, errorOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();
const { write, folderOf } = await fileWriter();

const ROWS = 6000;
const column = (make) => Array.from({ length: ROWS }, (_, i) => make(i));
const table = {
  id: Int32Array.from(column((i) => (i * 7) % 5000)),
  x: Float64Array.from(column((i) => (i % 41) / 2)),
  name: column((i) => `${i % 9 === 0 ? 'ø' : 'n'}${(i * 13) % 3000}`),
  day: column((i) => new Date(1.7e12 + i * 3_600_000)),
};
const [shared, rows] = [L.share(table), elementsOf(table)];
const parallel = () => L.Stream.from(shared).parallel({ threads: 2 });
const lines = ['id,x,name,day', ...rows.map((r) => [r.id, r.x, r.name, r.day.toISOString()])];
const csv = `${folderOf({ 'a.csv': lines.join('\n') })}/a.csv`;
const reasonFor = (f, stream = parallel()) => stream.explain(L.groupingBy(f, L.counting())).reason ?? '';
const unread = ((value) => value).bind(null);

describe('a function that is read', () => {
  const [from, to, field, settings] = [rows[100].day, rows[900].day, 'x', { tax: { rate: 1.25 } }];
  const near = new Set(column((i) => 3 * i));
  const far = new Map(column((i) => [i % 2 ? i : i * 1e6, i % 5]));
  const zones = new Map(column((i) => [`${i % 2 ? 'ø' : 'n'}${i}`, `zone ${i % 3}`]));
  const people = Object.fromEntries(column((i) => [`n${2 * i}`, { age: i % 50 }]));
  const curve = Float32Array.from(column((i) => (i % 8) / 2)).subarray(0, 4000);
  function kindOf({ x, day }) {
    if (day.getUTCDay() === 0) return 'sunday';
    const doubled = 2 * x;
    return doubled > 20 ? 'large' : 'small';
  }

  test.each([
    (r) => r.day >= from && (to === undefined || r.day < to),
    (r) => r[field] * settings.tax.rate,
    (r) => near.has(r.id),
    (r) => far.get(r.id),
    (r) => zones.get(r.name),
    (r) => zones.has(r.name),
    (r) => people[r.name]?.age,
    (r) => curve[r.id],
    (r) => kindOf(r),
    kindOf,
    (r) => `${r.day.getUTCFullYear()}-${String(r.day.getUTCMonth() + 1).padStart(2, '0')}`,
    (r) => r.day.toISOString().slice(0, 7),
    (r) => r.day.getHours(),
    (r) => r.name[0],
    L.given({ zones, limit: 3 }, (r, { zones, limit }) => (r.x > limit ? zones.get(r.name) : 'none')),
  ])('runs on workers, on columns and on a file: %s', async (f) => {
    expect(reasonFor(f)).toBe('');
    const collector = L.groupingBy(f, L.summingDouble('x'));
    const expected = byHand(collector, rows);
    await expectOnEveryPath(table, collector, expected, { records: false });
    expect(await L.Stream.fromBatches(readCsv(csv)).collect(collector)).toEqual(expected);
  });

  test.each([Math.sqrt, Math.round, Number, Number.isInteger, Number.parseFloat, Boolean, String])(
    'may be %s, bare',
    async (f) => {
      const values = () => L.Stream.from(shared.x).parallel({ threads: 2 });
      expect(reasonFor(f, values())).toBe('');
      expect(await values().collect(L.groupingBy(f, L.counting()))).toEqual(
        byHand(L.groupingBy(f, L.counting()), table.x),
      );
    },
  );

  test('looks into the objects of a log through a helper or a variable', async () => {
    const log = `${folderOf({ 'a.ndjson': rows.map(({ x }) => JSON.stringify({ res: { ms: x } })).join('\n') })}/a.ndjson`;
    const timeOf = ({ res }) => res.ms * settings.tax.rate;
    const calls = vi.spyOn(RowMaker.prototype, 'makerOf');
    onTestFinished(() => calls.mockRestore());
    for (const f of [(r) => timeOf(r), timeOf]) {
      expect(await L.Stream.fromBatches(readNdjson(log)).collect(L.summingDouble(f))).toBe(
        1.25 * byHand(L.summingDouble('x'), rows),
      );
    }
    expect(calls).not.toHaveBeenCalled();
  });

  test('has its values as they were when the job started', async () => {
    let limit = 10;
    const wanted = new Set([0, 7]);
    const f = (r) => r.x < limit || wanted.has(r.id);
    const expected = rows.filter(f).length;
    const counts = [parallel().filter(f).count(), L.Stream.fromBatches(readCsv(csv)).filter(f).count()];
    limit = 0;
    wanted.clear();
    expect(await Promise.all([...counts, parallel().filter(f).count()])).toEqual([expected, expected, 0]);
  });

  test("follows the machine's time zone from job to job", async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const collector = L.groupingBy((r) => 100 * r.day.getHours() + r.day.getMinutes(), L.counting());
    for (const zone of ['Asia/Kathmandu', 'Europe/Dublin', 'UTC+3', 'Nowhere']) {
      vi.stubEnv('TZ', zone);
      expect(await parallel().collect(collector), zone).toEqual(byHand(collector, rows));
    }
  });

  test("passes over a Parquet file's row groups, and reads only its own columns", async () => {
    const path = await write(
      'select i::int as id, interval 1 day as odd from range(20480) t(i)',
      'row_group_size 2048',
    );
    const isLate = (row, least) => row.id >= least;
    const [least, done] = [19_000, vi.spyOn(Scan.prototype, 'finish')];
    onTestFinished(() => done.mockRestore());
    expect(
      await L.Stream.fromBatches(readParquet(path))
        .filter((r) => isLate(r, least))
        .count(),
    ).toBe(1480);
    expect(done.mock.calls.reduce((sum, [, counts]) => sum + counts.rows, 0)).toBe(2048);
  });
});

describe('a function is called', () => {
  const firstOfEach = (seen) => (r) => !seen.has(r.id);
  const distinct = new Set(table.id).size;

  test.each([
    ['peek', (stream, add) => stream.peek(add).count()],
    ['a mapper', (stream, add) => stream.map(add).count()],
    ['a key', async (stream, add) => (await stream.collect(L.groupingBy(add, L.counting()))).size],
    ['a later filter', (stream, add) => stream.filter(add).count()],
    ['a merger', async (stream, add) => (await stream.collect(L.toMap(add, 'x', Math.max))).size],
    [
      'an action',
      async (stream, add, count = 0) =>
        (await stream.forEach((r) => {
          count += Math.sign(add(r));
        })) ?? count,
    ],
    ['a loop over the stream', (stream, add) => Array.from(stream.sequential(), add).length],
  ])('where %s adds to its set', async (_, job) => {
    for (const handOver of [firstOfEach, (seen) => L.given(seen, (r, own) => !own.has(r.id))])
      for (const source of [shared, table, rows]) {
        const seen = new Set();
        expect(await job(L.Stream.from(source).parallel().filter(handOver(seen)), (r) => seen.add(r.id).size)).toBe(
          distinct,
        );
      }
  });

  test('where its source or an accumulator lets other code run', async () => {
    const state = { limit: 0 };
    function* batches() {
      for (state.limit of [1, 15]) yield table;
    }
    const expected = rows.filter((r) => r.x < 1).length + rows.filter((r) => r.x < 15).length;
    for (const f of [(r) => r.x < state.limit, L.given(state, (r, { limit }) => r.x < limit)]) {
      expect(await L.Stream.fromBatches(batches()).filter(f).count()).toBe(expected);
      const live = L.accumulator(L.filtering(f, L.counting()));
      for (const batch of batches()) live.add(batch);
      expect(live.result()).toBe(expected);
      expect(reasonFor(f, L.Stream.fromBatches(batches()))).toContain('its source may run code of yours');
    }
    for (const f of [
      L.given(3, (r, limit) => r.x < limit),
      L.given(Object.freeze({ limit: 3 }), (r, v) => r.x < v.limit),
    ])
      expect(reasonFor(f, L.Stream.fromBatches(batches()))).not.toContain('called');
  });

  test('where a variable is not yet set, or is hidden by the name of a function around it', async () => {
    const early = (r) => r.x > late;
    expect(await errorOf(() => parallel().filter(early).count())).toBeInstanceOf(ReferenceError);
    const late = 1;
    const { make, outer } = new Function(
      'const own = { length: 9 }; return { make: function own() { return (r) => r.x + own.length; }, outer: () => own };',
    )();
    expect(await parallel().collect(L.summingDouble(make()))).toBe(byHand(L.summingDouble('x'), rows));
    expect(outer().length).toBe(9);
  });

  test('where it declares a function that hides an outer one', async () => {
    const [f] = new Function(
      'const g = (x) => x; return [function (r) { return r.x === 7 ? g(r.x) : 0; function g() { return 1; } }, () => g];',
    )();
    expect(await parallel().collect(L.summingDouble(f))).toBe(rows.filter((r) => r.x === 7).length);
  });

  test('where a table inherits what it reads', () => {
    const [names, prices] = [L.share({ name: column((i) => (i === 5000 ? 'constructor' : 'a')) }), { a: 1 }];
    expect([
      ...L.Stream.from(names)
        .collect(L.groupingBy((r) => prices[r.name], L.counting()))
        .keys(),
    ]).toEqual([1, Object]);
  });

  test('where it tells dates apart as objects', () => {
    const { day } = rows[7];
    expect(
      L.Stream.from(rows)
        .filter((r) => r.day === day)
        .count(),
    ).toBe(1);
  });
});

describe('explain', () => {
  const secret = {
    word: 'hunter2',
    get late() {
      return 1;
    },
  };
  const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);
  const holder = {
    rate: 2,
    make() {
      return (r) => r.x * this.rate;
    },
  };

  test.each([
    [(r) => factorial(r.x), 'is recursive'],
    [(r) => r.x + secret.late, 'reads a getter of secret'],
    [(r) => r.x + Math.random(), 'calls Math.random'],
    [(r) => secret[secret.word](r.x), 'calls a value that it computes'],
    [holder.make(), 'reads this'],
    [
      (r) => {
        for (const c of r.name) if (c === '1') return r.x;
      },
      'has a loop',
    ],
  ])('says why %s is called, and offers no cure that would not work', (f, why) => {
    expect(reasonFor(f)).toContain(
      `The function that is the classifier of groupingBy is called for each row, on the calling thread. It ${why}`,
    );
    expect(reasonFor(f)).not.toMatch(/given|lookup|share|hunter2/);
  });

  test('names each function that is called, and says that one keeps the other from being read', () => {
    const limit = 3;
    const { engine, reason } = parallel()
      .filter((r) => r.x > limit)
      .explain(L.summingDouble((r) => unread(r).x));
    expect(engine).toBe('wasm');
    expect(reason).toMatch(
      /predicate of filter is called.*outer variable limit.*another function.*selector of summingDouble is called.*unread/,
    );
  });

  test('says that a short job does not look, unless it is given its values', () => {
    vi.spyOn(tuning, 'outerValueRows', 'get').mockReturnValue(Infinity);
    onTestFinished(() => void vi.restoreAllMocks());
    const limit = 3;
    expect(reasonFor((r) => r.x > limit)).toContain('so few rows');
    expect(reasonFor(L.given({ limit }, (r, v) => r.x > v.limit))).toBe('');
  });

  test('does not advise sharing a range', () => {
    for (const stream of [() => L.Stream.range(0, 1e6), () => L.Stream.range(0, 1e6).parallel()])
      for (const collector of [L.summingLong(), L.summingDouble(unread), L.toList(), L.mean(), L.toSet()])
        expect(stream().explain(collector).reason ?? '').not.toContain('share');
  });
});

describe('a function that hands its row on', () => {
  const sources = [
    ['shared columns', parallel],
    ['a table', () => L.Stream.from(table)],
    [
      'batches',
      () =>
        L.Stream.fromBatches(
          [0, 3000].map((start) => L.Stream.from(table).skip(start).limit(3000).collect(L.toTable())),
        ),
    ],
    ['a file', () => L.Stream.fromBatches(readCsv(csv))],
  ];

  test.each(sources)('leaves the rest of the job in the kernels, on %s', async (_, stream) => {
    const seen = [];
    const isKept = (row) => seen.push(row.id) % 3 > 0;
    const collector = L.groupingBy('name', L.mean('x'));
    expect(
      stream()
        .filter((r) => isKept(r))
        .explain(collector).engine,
    ).toBe('wasm');
    expect(
      await stream()
        .filter((r) => isKept(r))
        .collect(collector),
    ).toEqual(
      byHand(
        collector,
        rows.filter((_, i) => (i + 1) % 3 > 0),
      ),
    );
    expect(seen).toEqual([...table.id]);
  });

  test.each(sources)('may change the type of a field late, and an error names its row, on %s', async (_, stream) => {
    let calls = 0;
    const spoil = (row) => {
      if (++calls === 4001) row.id = 'late';
      return true;
    };
    const ids = await stream()
      .filter((r) => spoil(r))
      .collect(L.groupingBy('id', L.counting()));
    expect([ids.get('late'), calls]).toEqual([1, ROWS]);
    for (const odd of ['late', 0.5]) {
      const change = (row) => Object.assign(row, row.day.getTime() === rows[4000].day.getTime() && { id: odd });
      expect(
        (
          await errorOf(() =>
            stream()
              .map((r) => change(r))
              .collect(L.summingInt('id')),
          )
        ).message,
      ).toContain('in row 4000');
    }
  });

  test("in a part of a concatenation sees each of that part's rows", () => {
    const part = L.Stream.from(table).filter((r) => unread(r).x > 10);
    const expected = byHand(L.summingDouble('x'), [...rows.filter((r) => r.x > 10), ...rows]);
    expect(L.Stream.concat(part, L.Stream.from(table)).collect(L.summingDouble('x'))).toBe(expected);
  });
});

test('batches in a concatenation number their own rows', async () => {
  const whole = L.Stream.concat(L.Stream.of({ id: 1 }, { id: 2 }), L.Stream.fromBatches([{ id: [3, 0.5] }]));
  expect((await errorOf(() => whole.collect(L.summingInt('id')))).message).toContain('in row 1');
});

test('given is an ordinary function, which records refuse', async () => {
  const values = { rate: 2 };
  expect(L.given(values, (r, own) => [r, own])(1)[1]).toBe(values);
  await expectError(() => L.given(values), TypeError, 'ARGUMENT', 'given');
  await expectError(() => L.toRecord(L.mean(L.given(2, (x, k) => x * k))), TypeError, 'NOT_PORTABLE', 'function');
});
