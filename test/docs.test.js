// Compiles the ts blocks of each page as one strict module, and runs it. `expression; // => text` asserts how Node prints the value.
// The text may go on in further comment lines, which are indented to line up with it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import * as L from 'lanefold';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, run } from './package/installed.js';
import { BY_PLACE, EVERY_COLLECTOR } from './support/every-collector.js';

const { Stream, identity } = L;

const root = new URL('..', import.meta.url);
const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(new URL('docs', root), { recursive: true }).flatMap((name) =>
    name.endsWith('.md') ? [`docs/${name}`] : [],
  ),
];
const textOf = (page) => readFileSync(new URL(page, root), 'utf8');
const codeOf = (page) => [...textOf(page).matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code]) => code).join('\n');

const PRELUDE = `import assert from 'node:assert';
import { inspect } from 'node:util';
let checks = 0;
const check = (value: unknown, text: string) => assert.strictEqual(inspect(value, { breakLength: Infinity, compact: 9, depth: 9 }), text, void checks++);
const checkLog = (value: unknown, text: string) => typeof value === 'string' ? assert.strictEqual(value.trimEnd(), text, void checks++) : check(value, text);
`;

function moduleOf(code) {
  const imports = new Map();
  const body = code
    .replace(/^import \{([^}]*)\} from '(.*)';$/gm, (_, names, from) => {
      imports.set(from, new Set([...(imports.get(from) ?? []), ...names.match(/\w[\w ]*\w|\w/g)]));
      return '';
    })

    .replace(/^(\S.*(?:\n +.*)*?);\s+\/\/ => (.*(?:\n\/\/ {4}.*)*)$/gm, (_, expression, comment) => {
      const [logged] = /(?<=^console\.log).*/s.exec(expression) ?? [];
      const text = JSON.stringify(comment.replaceAll('\n//    ', '\n'));
      return logged ? `checkLog(${logged}, ${text});` : `check(${expression}, ${text});`;
    });
  return `${[...imports].map(([from, names]) => `import { ${[...names]} } from '${from}';\n`).join('')}${PRELUDE}${body}\nconsole.log(checks);\n`;
}

const EXAMPLES = PAGES.filter(codeOf).map((page) => [page, `build/doc-examples/${page.replaceAll('/', '-')}.ts`]);

beforeAll(() => {
  mkdirSync(new URL('build/doc-examples', root), { recursive: true });
  for (const [page, file] of EXAMPLES) writeFileSync(new URL(file, root), moduleOf(codeOf(page)));
});

test('the examples compile under strict', async () => {
  const options = '--strict --noEmit --skipLibCheck --module nodenext --target esnext --types node'.split(' ');
  const files = EXAMPLES.map(([, file]) => file);
  expect(await run(ROOT, process.execPath, 'node_modules/typescript/bin/tsc', ...options, ...files)).toBe('');
});

test.each(EXAMPLES)('the examples of %s give what they say', async (page, file) => {
  expect(Number(await run(ROOT, process.execPath, '--import', 'tsx', file))).toBe(
    codeOf(page).match(/\/\/ => /g).length,
  );
});

test.skipIf(spawnSync('promtool', ['--version']).status !== 0)(
  "Prometheus's own parser takes the recipe's text",
  async () => {
    const file = 'build/doc-examples/prometheus.ts';
    const more = `for (const route of ${JSON.stringify(['a"b\\c\nd', 'é', '/cart'])}) other.accept({ route, seconds: 1e-7, time: Date.now() });
    console.log(JSON.stringify([prometheusText([one.toRecord(), other.toRecord()]), prometheusText([])]));`;
    writeFileSync(new URL(file, root), moduleOf(`${codeOf('docs/guide/live.md')}${more}`));
    const [text, ofNoRecords] = JSON.parse((await run(ROOT, process.execPath, '--import', 'tsx', file)).split('\n')[0]);
    const statusOf = (input) => spawnSync('promtool', ['check', 'metrics'], { input }).status;
    expect([text, ofNoRecords, text.replace('\\"', '"')].map(statusOf)).toEqual([0, 0, 1]);
    expect(text).toContain('request_seconds_count{route="/cart"} 3\n');
    expect(text).toContain('recent_requests{route="/cart"} 1\n');
  },
);

test('the table of results for no values and for NaN has every collector, and gives what they give', () => {
  const [pair, key] = [[identity, identity], [identity]];
  const args = {
    ...{ proportion: [L.gt(1)], summingDecimal: [identity, 2], averagingDecimal: [identity, 2] },
    ...{ weightedAveraging: pair, covariance: pair, correlation: pair, regression: pair },
    ...{ quantile: [0.5], quantiles: [[0.5]], approximateQuantiles: [[0.5]], mostFrequent: [9] },
    ...{
      minBy: key,
      maxBy: key,
      minAll: key,
      maxAll: key,
      ranking: key,
      least: [1, identity],
      greatest: [1, identity],
    },
  };
  const rows = [...textOf('docs/reference/missing-values.md').matchAll(/^\| (`.*) \| (.*) \| (.*) \|$/gm)].flatMap(
    ([, names, ...cells]) => names.match(/(?<=`)\w+(?=`)/g).map((name) => [name, cells]),
  );
  expect(rows.map(([name]) => name).sort()).toEqual(
    Object.keys({ ...EVERY_COLLECTOR, ...BY_PLACE })
      .filter((name) => name in L)
      .sort(),
  );
  for (const [name, cells] of rows)
    for (const [i, values] of [[], [1, NaN, 2]].entries()) {
      const collect = () => Stream.from(values).collect(L[name](...(args[name] ?? [])));
      if (cells[i] === 'An error') expect(collect, name).toThrow(/NaN/);
      else if (/^`.*`$/.test(cells[i]))
        expect(`\`${inspect(collect(), { breakLength: Infinity })}\``, name).toBe(cells[i]);
    }
});

test('the README gives the installed size', async () => {
  const [{ unpackedSize }] = JSON.parse(await run(ROOT, 'npm', 'pack', '--ignore-scripts', '--dry-run', '--json'));
  expect(
    Math.abs(/installed package takes ([\d.]+) MB/.exec(textOf('README.md'))[1] / (unpackedSize / 1e6) - 1),
  ).toBeLessThan(0.05);
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:)([^)]+)/g)].map(
    ([, target]) => new URL(target, new URL(page, root)),
  );
  const anchorsIn = (url) =>
    [...readFileSync(url, 'utf8').matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replace(/[^\w ]/g, '')
          .replaceAll(' ', '-')}`,
    );
  expect(
    targets.filter((url) => !existsSync(url) || (url.hash && !anchorsIn(url).includes(url.hash))).map(String),
  ).toEqual([]);
});

test('the reference has the signature of every export and every method of a stream, and every exported type', () => {
  const reference = textOf('docs/reference/api.md');
  const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(Object.getPrototypeOf(Stream.empty())));
  const callable = [
    ...Object.values(JSON.parse(textOf('test/package/exports.json'))).flat(),
    ...Object.keys(Stream).map((name) => `Stream.${name}`),
    ...methods.filter((name) => name !== 'constructor'),
  ];
  expect(callable.filter((name) => !new RegExp(`\`(new )?${name}(\\.\\w+)?(<\\w+>)?\\(`).test(reference))).toEqual([]);
  const entries = ['index', 'csv', 'ndjson', 'parquet'].map((name) => textOf(`src/${name}.ts`)).join('\n');
  const types = [
    ...entries.matchAll(/^export (?:interface|type) (\w+)|^export type \{(.*)\}|(?<!^import .*)[{,]\s+type (\w+)/gm),
  ];
  const names = types.flatMap((match) => match.slice(1).join('').match(/\w+/g));
  expect(names).toContain('Comparator');
  expect(names.filter((name) => !new RegExp(`\`${name}[\`<]`).test(reference))).toEqual([]);
});

test('every error code is documented', () => {
  const codes = textOf('src/core/errors.ts').match(/(?<=\| ')[A-Z_]+/g);
  expect(codes.filter((code) => !textOf('docs/reference/errors.md').includes(`\`${code}\``))).toEqual([]);
});
