// The oracle is the function itself, called by hand.
import { transformSync } from 'esbuild';
import { createInstrumenter } from 'istanbul-lib-instrument';
import * as L from 'lanefold';
import { minify_sync } from 'terser';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';
import { byHand, elementsOf, errorOf, expectOnEveryPath, plain, useWorkersEagerly } from '../support/paths.js';
import { hardTable, ODD_NAME, OUTER_VALUES, randomArrow } from '../support/random-arrows.js';

useWorkersEagerly(40);

const table = hardTable(120);
const shared = L.share(table);
const SOURCES = [table, shared, elementsOf(table)].map((source) => [
  source,
  Array.isArray(source) ? source : elementsOf(source),
]);
const compiled = (code) => new Function(`var out; ${code}; return out;`)();
const isInKernels = (collector, source = shared) => L.Stream.from(source).parallel().explain(collector).workers > 0;

/** The result, or the error without its row. */
async function outcomeOf(job) {
  try {
    return plain(await job());
  } catch (error) {
    return `${error.name}: ${error.message.replace(/ in row \d+/, '')}`;
  }
}

// Bounds tell -0 from 0, and the reciprocal does so for each row.
const USES = [
  (f) => L.groupingBy(f, L.summingInt('i')),
  (f) => L.partitioningBy(f, L.summingInt('i')),
  (f) => L.groupingBy('e', L.summarizingDouble(f)),
  (f) =>
    L.mapping(
      f,
      L.groupingBy(
        (x) => 1 / Number(x),
        L.summingInt((x) => (x == null ? 1 : 0)),
      ),
    ),
];

describe.each([
  ['as written', (code) => code],
  ['as esbuild minifies them', (code) => transformSync(code, { minify: true }).code],
  ['as terser minifies them', (code) => minify_sync(code).code],
])('1,000 random arrows, %s,', (name, change) => {
  test.each([
    ['', false, 'UTC'],
    [', with statements and outer values', true, name.includes('esbuild') ? 'Australia/Lord_Howe' : 'America/New_York'],
  ])('give what calling them gives%s', async (_, isRich, zone) => {
    vi.stubEnv('TZ', zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    const first = 1000 * name.length + Number(process.env.SEED ?? 0);
    const sources = Array.from({ length: 1000 }, (_, seed) => randomArrow(first + seed, isRich));
    const [changeValues, ...functions] = compiled(
      change(`out = (() => { ${OUTER_VALUES}; return [change, ${sources}]; })()`),
    );
    let [inKernels, refused] = [0, 0];
    for (const [i, f] of functions.entries()) {
      if (i === 500) changeValues();
      const collector = USES[i % USES.length](f);
      inKernels += Number((await outcomeOf(() => isInKernels(collector))) === true);
      for (const [source, elements] of SOURCES) {
        const stream =
          source === shared && i % 3 === 0 ? L.Stream.from(source).parallel({ threads: 2 }) : L.Stream.from(source);
        const outcome = await outcomeOf(() => stream.collect(collector));
        // A column has a type, which rules some comparisons out.
        if (source !== elements && typeof outcome === 'string' && outcome.startsWith('TypeError: A function compares'))
          refused++;
        else expect(outcome, String(f)).toEqual(await outcomeOf(() => byHand(collector, elements)));
      }
    }
    expect(refused).toBeLessThan(300);
    expect(inKernels).toBeGreaterThan(400);
  });
});

test.each([
  L.summingDouble((r) => r.d * (1 - r.e)),
  L.groupingBy((r) => (r.e <= 4 ? 'diet' : 'fat'), L.counting()),
  L.groupingBy((r) => r.t ?? 'none', L.counting()),
  L.mapping(
    'i',
    L.partitioningBy((n) => n % 2 === 0, L.counting()),
  ),
  L.maxBy(L.comparing((r) => r.s).thenComparing((r) => -r.e)),
  L.greatest(
    3,
    L.comparingDouble(({ e, i }) => e * i),
  ),
  L.tabulating(
    { i: (r) => r.i, up: (r) => r.i > 0 },
    {
      n: L.countingDistinct((r) => r.s),
      about: L.approximateCountingDistinct((r) => r.e / 2),
    },
  ),
  L.filtering(
    (r) => r.n !== null && r.s === 'a',
    L.variance((r) => Math.abs(r.n)),
  ),
  L.summingDouble(L.times((r) => r.e + 1, 2)),
  L.groupingBy(
    L.binning((r) => r.e * 2, 3),
    L.counting(),
  ),
])('an arrow runs on workers in every place that takes a selector or a predicate: %#', async (collector) => {
  expect(isInKernels(collector)).toBe(true);
  const { d, e, i, s, t, n } = table;
  const source = { d, e, i, s, n, t: t.map((word) => word ?? null) };
  const view = (result) => JSON.parse(JSON.stringify(plain(result)));
  await expectOnEveryPath(source, collector, view(byHand(collector, elementsOf(source))), { records: false, view });
});

test.each([
  (r) => r.h.length <= undefined,
  (r) => r.h.trim() === undefined,
  (r) => Number.isNaN(r.h.at(0)),
  (r) => r.o.in.x > 9 || true,
])('a value that decides nothing still throws: %s', async (f) => {
  expect(await outcomeOf(() => L.Stream.from(shared).collect(L.proportion(f)))).toMatch(/^TypeError: Cannot read/);
});

test.each([
  (r) => Math.round(r.e / 2) + Math.log2(Math.hypot(r.e, r.i, Math.PI)) ** 2,
  (r) => ((r.i >>> 3) & ~r.u) | (r.e << 2),
  (r) => Number(r.big) + Number(r.a) + Number(Number.isInteger(r.e) ? 1 : 0),
  (r) => r.w.trim().toUpperCase().slice(1).length + r.w.indexOf('b'),
  (r) => r.h?.at(-1),
  (r) => /^[a-z/]+$/i.test(r.w) && !r.w.endsWith('b'),
  (r) => r.o.x * (r.o.in?.x ?? 1),
  ({ o }) => o.in?.w?.includes('ab'),
])('%s runs on workers', (f) => {
  expect(L.Stream.from(shared).parallel().explain(L.groupingBy(f, L.counting())).reason ?? '').not.toContain('called');
  expect(isInKernels(L.groupingBy(f, L.counting()))).toBe(true);
});

test('the members of arrays are not taken for those of strings', async () => {
  const tags = Array.from({ length: 300 }, (_, i) => (i < 200 ? 'ab' : ['ab', 'c', 'd']));
  const collector = L.groupingBy((r) => (r.tags.includes('a') ? 0 : r.tags.length), L.counting());
  for (const column of [tags, tags.toReversed()])
    await expectOnEveryPath({ tags: column }, collector, byHand(collector, elementsOf({ tags: column })), {
      records: false,
    });
});

test('a source that would mislead gives what calling gives', () => {
  const values = L.share(Float64Array.from({ length: 100 }, (_, i) => i - 50.5));
  const functions = [
    compiled('const Math = { abs: (x) => x }; out = (x) => Math.abs(x)'),
    compiled('const Math = { ...globalThis.Math, floor: globalThis.Math.trunc }; out = (x) => Math.floor(x)'),
    compiled('const undefined = 2, Infinity = 3; out = (x) => (x > 0 ? undefined : Infinity)'),
    compiled('const Number = (x) => 2 * x; out = (x) => Number(x)'),
    compiled('const Math = { PI: 3 }; out = (x) => x * Math.PI'),
    compiled('out = (x) => { return\nx }'),
    compiled('out = (x) => x + 010'),
    Object.assign((x) => x + 1, { toString: () => '(x) => x' }),
    ((a, x) => a * x).bind(null, 2),
    new Proxy((x) => x, { apply: () => 4 }),
    compiled(`out = (x) => ${'('.repeat(200)}x${')'.repeat(200)}`),
    compiled(`out = (x) => x${' + 1'.repeat(2000)}`),
  ];
  for (const f of functions)
    expect(L.Stream.from(values).collect(L.summingDouble(f)), String(f)).toBe(byHand(L.summingDouble(f), values));
  // Too short a job to look for the variables that hide the globals.
  vi.spyOn(tuning, 'outerValueRows', 'get').mockReturnValue(Infinity);
  onTestFinished(() => void vi.restoreAllMocks());
  for (const f of functions)
    expect(L.Stream.from(values).collect(L.summingDouble(f)), String(f)).toBe(byHand(L.summingDouble(f), values));
  expect(functions.flatMap((f, i) => (isInKernels(L.summingDouble(f), values) ? i : []))).toEqual([6, 7, 10]);
  expect(isInKernels(L.summingDouble(compiled('out = (x) => Math.abs(x)')), values)).toBe(true);
});

test('under coverage instrumentation it is called, once for each row', () => {
  const code = createInstrumenter({ coverageVariable: 'lanefoldCoverage' }).instrumentSync(
    'out = (r) => r.e * 2',
    'f.js',
  );
  expect(L.Stream.from(shared).collect(L.summingDouble(compiled(code)))).toBe(
    table.e.reduce((sum, e) => sum + 2 * e, 0),
  );
  expect(globalThis.lanefoldCoverage['f.js'].f[0]).toBe(table.e.length);
});

test('explain says that arithmetic on bigints is called', () => {
  expect(L.Stream.from(shared).explain(L.summingLong((r) => r.big * 2n)).reason).toContain('bigints');
});

test('records go on refusing functions', async () => {
  expect((await errorOf(() => L.toRecord(L.summingDouble((r) => r.e)))).code).toBe('ERR_LANEFOLD_NOT_PORTABLE');
});

describe('a function that is called', () => {
  const long = Object.defineProperty(hardTable(3000), '__proto__', {
    value: new Int8Array(3000).fill(7),
    enumerable: true,
  });
  const [one, kept] = [1, []];

  test.each([
    (r) => r.e * one,
    ({ e, i: other }) => e + other + one,
    (r) => Object.keys(r).length,
    (r) => ({ ...r })[ODD_NAME],
    (r) => r[ODD_NAME] + Object.getOwnPropertyDescriptor(r, '__proto__').value,
    (r) => Object.keys(r.valueOf()).length,
    (...rows) => rows[0].e,
    ({ e, ...rest }) => e + rest.i,
    compiled('out = function (r) { return r.e + arguments[0].i }'),
    compiled('out = (r) => r.e + \\u0072.i'),
  ])('sees all that it reads of its rows: %s', (f) => {
    expect(L.Stream.from(long).collect(L.summingDouble(f))).toBe(byHand(L.summingDouble(f), elementsOf(long)));
  });

  test('may keep its rows, and its error names the row', async () => {
    L.Stream.from(long).collect(L.summingInt((r) => kept.push(r)));
    expect(kept.map(({ e }) => e)).toEqual([...long.e]);
    let calls = 0;
    const failing = () => L.Stream.from(long).collect(L.summingInt((r) => (++calls > 2000 ? 0.5 : r.i)));
    expect((await errorOf(failing)).message).toContain('0.5 in row 2000');
  });
});
