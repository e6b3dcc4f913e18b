// Random functions on every kind of source, against a plain loop over the same rows.
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { expect, test } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';
import { fileWriter } from '../support/files.js';
import { elementsOf, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';
import { ODD_NAME, randomArrow } from '../support/random-arrows.js';

useWorkersEagerly(40);
Object.assign(tuning, { rangeBytes: 4000, smallFileValues: 0 });

const { folderOf, write } = await fileWriter();
const { pick, int } = dice(seeded(7));
const WORDS = ['Ada', 'Bo', 'ab/ab', 'é', 'Straße', 'İ😀x', 'quick brown fox/ab'];
/** The columns that `randomArrow` reads, with values that every format keeps. */
const MAKERS = {
  d: () => pick([0, 1, -7.25, 1e300, 0.1]),
  e: () => int(-40, 40) / 4,
  f: () => pick([0.5, 2, -1]),
  i: () => pick([0, 1, -8, 2 ** 31 - 1]),
  u: () => pick([0, 2, 2 ** 32 - 1]),
  big: () => pick([0n, -5n, 2n ** 53n + 1n]),
  n: () => pick([null, 0, 1, 2.5]),
  m: () => pick([null, 0, -3]),
  s: () => pick(['a', 'b', 'it is']),
  t: () => pick([null, 'a', 'b']),
  b: () => pick([true, false, null]),
  at: () => pick([new Date(1709283600005), new Date(1709383600000), null]),
  w: () => pick(WORDS),
  a: () => pick(WORDS.slice(0, 3)),
  h: () => pick([null, ...WORDS]),
  o: () => ({ x: int(-3, 3) / 2, in: pick([null, { w: pick(WORDS), x: int(0, 3) }]) }),
};
const table = Object.fromEntries(
  Object.entries(MAKERS).map(([name, make]) => [name, Array.from({ length: 150 }, make)]),
);
const rows = elementsOf(table);
const flat = Object.keys(table).slice(0, -1);
const asJson = (row) => JSON.stringify({ ...row, big: '?' }).replace('"?"', row.big);
const asCells = (row) => flat.map((name) => row[name]?.toISOString?.() ?? row[name]).join();
const folder = folderOf({
  't.ndjson': rows.map(asJson).join('\n'),
  't.csv': [flat.join(), ...rows.map(asCells)].join('\n'),
});
const parquet = await write(`select * replace ("at"::timestamp as "at", big::bigint as big) from '${folder}/t.ndjson'`);
const slice = (start, end) =>
  Object.fromEntries(Object.entries(table).map(([name, values]) => [name, values.slice(start, end)]));
const arrowTable = arrow.tableFromArrays(
  Object.fromEntries(['d', 'e', 'f', 'i', 'u', 'n', 'm', 's', 't', 'w', 'a', 'h'].map((name) => [name, table[name]])),
);

/** Each source, and the fields that it lacks. */
const SOURCES = {
  objects: [() => L.Stream.from(rows)],
  'a table': [() => L.Stream.from(table)],
  batches: [() => L.Stream.fromBatches([slice(0, 70), slice(70)])],
  Arrow: [() => L.Stream.from(arrowTable), /\b(o|b|at|big)\b/],
  CSV: [() => L.Stream.fromBatches(readCsv(folder)), /\bo\b/],
  NDJSON: [() => L.Stream.fromBatches(readNdjson(folder))],
  Parquet: [() => L.Stream.fromBatches(readParquet(parquet))],
};

/** What is within a value that is no object, and shapes that are not read. */
const SHAPES =
  `r.w[0] | r.w['0'] | r.h?.[1] | r.w[r.w.length - 1] | r.n?.value ?? r.n | r.e.value ?? r.e | r.w.length | r.w.first | r.at?.x | r.b?.x
  | r.big.x | r.o.in?.w[0] | r.o.x.y | r.o.in?.w.length | r.w.charAt(0) | r.w + r.e | typeof r.n | r.at?.getUTCDate() | [r.e, r.f][1]
  | r.w.split('/')[0] | 'n' in r | { const x = r.e; return x > 0 ? r.w[0] : x; } | r.e.toFixed(1) | r[['e', 'f'][r.i & 1]]`
    .split('|')
    .map((body) => `(r) => ${body}`);
const FUNCTIONS = [...SHAPES, ...Array.from({ length: 150 }, (_, seed) => randomArrow(seed))].filter(
  (text) => !text.includes(JSON.stringify(ODD_NAME)),
);

function sumsByLoop(keyOf) {
  const sums = new Map();
  for (const row of rows) {
    const value = keyOf(row) ?? null;
    const key = value instanceof Date ? value.toISOString() : value;
    sums.set(key, (sums.get(key) ?? 0) + row.e);
  }
  return sums;
}

test.each(Object.entries(SOURCES))('%s', async (_, [stream, lacked]) => {
  let compared = 0;
  for (const [i, text] of FUNCTIONS.entries()) {
    if (lacked?.test(text)) continue;
    const [f, oracle] = [0, 1].map(() => new Function(`return ${text}`)());
    const outcomeOf = (job) =>
      Promise.resolve()
        .then(job)
        .catch((error) => error);
    const expected = await outcomeOf(() => sumsByLoop(oracle));
    const found = await outcomeOf(async () => {
      const source = i % 2 ? stream().parallel({ threads: 2 }) : stream();
      const sums = new Map();
      // Here -0 and 0 are one key, and so are null and undefined.
      for (const [value, sum] of await source.collect(L.groupingBy(f, L.summingDouble('e')))) {
        const key = value instanceof Date ? value.toISOString() : (value ?? null);
        sums.set(key, (sums.get(key) ?? 0) + sum);
      }
      return sums;
    });
    // What a column's type rules out is refused, and never answered wrongly.
    if (/^ERR_LANEFOLD_(VALUE_TYPE|CSV|NDJSON)$/.test(found.code) && i >= SHAPES.length) continue;
    compared++;
    if (expected instanceof Error) expect(found.name, text).toBe(expected.name);
    else expect(found instanceof Error ? found : [...found], text).toEqual([...expected]);
  }
  expect(compared).toBeGreaterThan(lacked ? 45 : 130);
});
