// Random plans on random tables: the kernels, the workers and the plain four functions must agree.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { byHand, elementsOf, plain, resultsByPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';
import { planner, randomTable } from '../support/random-plans.js';

useWorkersEagerly(700);

/** Objects do not say what kind of array their values came from, so against them only the values count. */
function text(result, withKinds) {
  const json = JSON.stringify(plain(result), (_, value) =>
    typeof value === 'number' || typeof value === 'bigint'
      ? `${typeof value} ${Object.is(value, -0) ? '-0' : value}`
      : value,
  );
  return withKinds ? json : json?.replace(/"\w+Array":/g, '"column":');
}

/** Fails with the text around the first difference. Whole results can be megabytes, which would take minutes to diff. */
function expectSame(actual = '', expected = '', label) {
  if (actual === expected) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  const around = (whole) => whole.slice(Math.max(0, at - 150), at + 150);
  expect(around(actual), `${label}, at character ${at}`).toBe(around(expected));
}

const SEEDS = process.env.SEED ? [Number(process.env.SEED)] : Array.from({ length: 240 }, (_, seed) => seed);

test.each(SEEDS)('the plan of seed %i', async (seed) => {
  const roll = dice(seeded(seed));
  const table = randomTable(roll);
  const plan = planner(roll, seed % 3 === 0)(roll.int(0, 3));
  const isInChunks = seed % 5 === 0;
  const chunks = L.chunking(roll.pick([37, 301, 5000]), plan);
  const collector = isInChunks
    ? roll.pick([chunks, chunks, L.groupingBy('tiny', chunks), L.filtering(L.gt('tiny', -3), chunks)])
    : plan;
  // A plain array with no value in it has no type to compile for.
  if (table.text.length !== 1) expect(L.Stream.from(table).explain(collector).engine).toBe('wasm');
  const expected = text(byHand(collector, elementsOf(table)), false);
  const results = await resultsByPath(table, collector, {
    threads: [1 + (seed % 8)],
    objects: false,
    records: seed % 3 !== 0 && !isInChunks,
  });
  results['four functions on the table'] = L.Stream.from(table)
    .peek(() => {})
    .collect(collector);
  expectSame(text(results.columns, false), expected, `SEED=${seed}: columns differ from the four functions`);
  const withKinds = text(results.columns, true);
  for (const [path, result] of Object.entries(results))
    expectSame(text(result, true), withKinds, `SEED=${seed}: "${path}" differs from columns`);
});
