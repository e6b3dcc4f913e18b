import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Stream, share } from 'lanefold';
import { beforeAll, describe, expect, test } from 'vitest';
import { useWorkersEagerly } from '../support/paths.js';
import { randomCase } from './cases.js';
import { interpret, toLine, toText } from './interpreter.js';

useWorkersEagerly(4);

const hasJdk = spawnSync('javac', ['-version']).status === 0;

function runOnJdk(cases) {
  const program = fileURLToPath(new URL('Oracle.java', import.meta.url));
  const { status, stdout, stderr } = spawnSync('java', [program], {
    input: cases.map(toLine).join('\n'),
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  expect(status, stderr).toBe(0);
  return stdout.split(/\r?\n/).slice(0, -1);
}

const KINDS = { id: Int32Array, i: Int8Array, l: BigInt64Array, d: Float64Array, s: Array, b: Array };
const tableOf = (rows) =>
  Object.fromEntries(Object.entries(KINDS).map(([name, Kind]) => [name, Kind.from(rows, (row) => row[name])]));

const MODES = {
  'objects and functions': { source: (rows) => Stream.from(rows) },
  'objects and functions, in parallel': { source: (rows) => Stream.from(rows), parallel: true },
  'an iterator and field names': { source: (rows) => Stream.from(rows.values()), fields: true },
  'a table and functions': { source: (rows) => Stream.from(tableOf(rows)) },
  'objects and arrows': { source: (rows) => Stream.from(rows), arrows: true },
  'a shared table and arrows, on workers': {
    source: (rows) => Stream.from(share(tableOf(rows))),
    arrows: true,
    parallel: true,
  },
  'a table and field names': { source: (rows) => Stream.from(tableOf(rows)), fields: true },
  'a shared table on workers': { source: (rows) => Stream.from(share(tableOf(rows))), fields: true, parallel: true },
};

async function runOnLanefold(term, mode) {
  try {
    return toText(await interpret(term, mode));
  } catch (error) {
    if (['ERR_LANEFOLD_DUPLICATE_KEY', 'ERR_LANEFOLD_MISSING_VALUE'].includes(error.code)) return 'throws';
    throw new Error(toLine(term), { cause: error });
  }
}

const of = (type, ...values) => ['of', ...values.map((value) => (value === null ? ['null'] : [type, value]))];

describe.skipIf(!hasJdk)('the JDK', () => {
  const cases = Array.from({ length: 4000 }, (_, seed) => randomCase(seed));
  let answers;
  beforeAll(() => {
    answers = runOnJdk(cases);
  });

  // An empty Optional is written as undefined, which is the one difference that these cases meet.
  test.each(Object.keys(MODES))('agrees on 4,000 seeded cases: %s', async (name) => {
    expect(answers).toHaveLength(cases.length);
    for (const [i, term] of cases.entries())
      expect(await runOnLanefold(term, MODES[name]), toLine(term)).toBe(answers[i]);
  });

  test('agrees on how toString rounds, and on a merger that removes a key', async () => {
    const values = [
      0.0000005,
      1.0000005,
      0.00000049,
      -1e-9,
      0.9999995,
      123456.7890125,
      1e22,
      1.5e300,
      2.5e-6,
      Number.MIN_VALUE,
    ];
    const terms = values.map((value) => ['collect', of('double', value), ['summarizingDouble', 'identity']]);
    terms.push(['collect', of('int', 1, 2, 1, 3, 1, 2), ['toMapInOrder', 'identity', 'identity', 'cancel']]);
    expect(await Promise.all(terms.map((term) => runOnLanefold(term, MODES['objects and functions'])))).toEqual(
      runOnJdk(terms),
    );
  });

  test('agrees on the rarer ways to make and to map a stream', async () => {
    const sources = [
      of('int', 3, 0, -1, 2),
      ['ofNullable', ['null']],
      ['ofNullable', ['int', 2]],
      ['builder', ['int', 4], ['int', 1]],
    ];
    const methods = ['mapMulti', 'flatMapToInt', 'flatMapToLong', 'flatMapToDouble', 'iterator'];
    const terms = sources.flatMap((source) =>
      methods.flatMap((method) => [
        ['toList', [method, source]],
        ['count', ['limit', [method, source], 2]],
      ]),
    );
    const javas = runOnJdk(terms);
    for (const mode of Object.values(MODES).slice(0, 2))
      expect(await Promise.all(terms.map((term) => runOnLanefold(term, mode)))).toEqual(javas);
  });

  const DIFFERENCES = {
    'int sums never wrap': [of('int', 2e9, 2e9), ['summingInt', 'identity'], 4e9],
    'long sums never wrap': [of('long', 2n ** 62n, 2n ** 62n), ['summingLong', 'identity'], 2n ** 63n],
    'double sums are exact': [of('double', 1e308, 1e308, -1e308), ['summingDouble', 'identity'], 1e308],
    'missing values are skipped': [of('int', 4, null, 8), ['averagingInt', 'identity'], 6],
    'a missing group key is the group null': [
      of('int', null),
      ['groupingBy', 'identity', ['counting']],
      new Map([[null, 1]]),
    ],
    'keys compare as Map keys do': [of('double', 0, -0), ['groupingBy', 'identity', ['counting']], new Map([[0, 2]])],
  };

  test('differs where it is meant to', async () => {
    const differences = Object.entries(DIFFERENCES);
    const javas = runOnJdk(differences.map(([, [source, collector]]) => ['collect', source, collector]));
    for (const [i, [name, [source, collector, ours]]] of differences.entries()) {
      expect(await runOnLanefold(['collect', source, collector], MODES['objects and functions']), name).toBe(
        toText(ours),
      );
      expect(javas[i], name).not.toBe(toText(ours));
    }
  });
});
